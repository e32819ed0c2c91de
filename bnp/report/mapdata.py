"""What the page's script needs to draw the map."""

import html
from collections.abc import Iterable, Sequence
from typing import Any

from bnp.report.colours import ALERT, ALERT_WASH, FOOTPATH, INK, MUTED, NEAR, ROAD, diameters, leader_colours
from bnp.report.embedding import Floats
from bnp.report.layout import Layout
from bnp.report.names import full_name, label, staffed_label
from bnp.report.roster import Roster
from bnp.text.figures import counted


def map_data(roster: Roster, layout: Layout) -> dict[str, Any]:
    """Plotly reads tags in its labels, so `label` and `hover` are escaped; `name` is plain."""
    instance = roster.instance
    colours = leader_colours(layout.points[[week.base for week in roster.weeks]])
    sizes = diameters(instance.population)
    communities = [
        {
            "x": round(float(layout.points[j, 0]), 4),
            "y": round(float(layout.points[j, 1]), 4),
            "size": round(float(sizes[j]), 1),
            "guessed": bool(layout.placed.any() and not layout.placed[j]),
            "name": full_name(community),
            "label": html.escape(text := staffed_label(community, roster.workers.get(j, 0)), quote=False),
            "letters": len(text),
            "hover": "<br>".join(html.escape(line, quote=False) for line in _facts(roster, j)),
            "host": roster.host_of.get(j),
            "workers": roster.workers.get(j, 0),
            "existing": community.min_workers,
            "clinic": community.clinic,
            "cover": roster.cover(j),
            "leaders": [number - 1 for number in roster.supervisors(j)],
        }
        for j, community in enumerate(instance.inhabited)
    ]
    leaders = [
        {
            "base": week.base,
            "colour": colour,
            "existing": week.existing,
            "days": [{"stops": trip.stops[:-1], **_joined([layout.path(trip.stops)])} for trip in week.trips],
        }
        for week, colour in zip(roster.weeks, colours)
    ]
    ways = {"roads": _joined(layout.network.lines if layout.network else ()), "footpaths": _joined(layout.footpaths)}
    ways["closed"] = _joined(layout.closed)
    colouring = {"ink": INK, "muted": MUTED, "road": ROAD, "footpath": FOOTPATH}
    colouring |= {"near": NEAR, "alert": ALERT, "wash": ALERT_WASH}
    return {"communities": communities, "leaders": leaders, **ways, "colours": colouring}


def _facts(roster: Roster, j: int) -> Iterable[str]:
    instance = roster.instance
    place = instance.inhabited[j]
    yield full_name(place)
    if place.population:
        yield counted(place.population, "person", "people")
    if place.clinic:
        yield "Clinic"
    elif j in roster.near_clinic:
        clinic = label(instance.inhabited[roster.nearest_clinic(j)])
        yield f"Needs no cover: the clinic at {clinic} is {instance.clinic_distances[j]:.1f} km away"
    if j in roster.uncovered:
        yield "Left uncovered"
    if (host := roster.host_of.get(j, j)) != j:
        yield f"Covered by {label(instance.inhabited[host])}, {instance.distances[host, j]:.1f} km away"
    if j in roster.workers:
        served = counted(roster.people(j), "person", "people")
        places = counted(len(roster.covered[j]), "community", "communities")
        whom = f" for {served} in {places}" if roster.covered[j] else ", covering nobody"
        yield counted(roster.workers[j], "worker") + whom
    if roster.tells_new:
        if any(counts := roster.staffing(j)):
            yield "Workers: " + ", ".join(f"{n} {kind}" for n, kind in zip(counts, ("existing", "new")) if n)
        if place.leader or any(week.base == j for week in roster.weeks):
            yield f"Base of {'an existing' if place.leader else 'a new'} leader"
    if numbers := roster.supervisors(j):
        yield f"Visited by leader {', '.join(map(str, numbers))}"


def _joined(lines: Sequence[Floats]) -> dict[str, list[float | None]]:
    """Several lines as one trace, with a gap after each."""
    return {
        name: [value for line in lines for value in (*line[:, axis].round(4).tolist(), None)]
        for axis, name in enumerate("xy")
    }
