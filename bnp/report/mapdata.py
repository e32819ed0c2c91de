"""What the page's script needs to draw the map."""

import html
from collections.abc import Iterable, Sequence
from typing import Any

from bnp.report.colours import FOOTPATH, INK, MUTED, ROAD, diameters, leader_colours
from bnp.report.embedding import Floats
from bnp.report.layout import Layout
from bnp.report.names import full_name, label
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
            "label": html.escape(label(community), quote=False),
            "letters": len(label(community)),
            "hover": "<br>".join(html.escape(line, quote=False) for line in _facts(roster, j)),
            "host": roster.host_of.get(j),
            "workers": roster.workers.get(j, 0),
            "leaders": [number - 1 for number in roster.supervisors(j)],
        }
        for j, community in enumerate(instance.inhabited)
    ]
    leaders = [
        {
            "base": week.base,
            "colour": colour,
            "days": [{"stops": trip.stops[:-1], **_joined([layout.path(trip.stops)])} for trip in week.trips],
        }
        for week, colour in zip(roster.weeks, colours)
    ]
    ways = {"roads": _joined(layout.network.lines if layout.network else ()), "footpaths": _joined(layout.footpaths)}
    colouring = {"ink": INK, "muted": MUTED, "road": ROAD, "footpath": FOOTPATH}
    return {"communities": communities, "leaders": leaders, **ways, "colours": colouring}


def _facts(roster: Roster, j: int) -> Iterable[str]:
    instance = roster.instance
    yield full_name(instance.inhabited[j])
    yield counted(instance.population[j], "person", "people")
    if (host := roster.host_of.get(j, j)) != j:
        yield f"Covered by {label(instance.inhabited[host])}, {instance.distances[host, j]:.1f} km away"
    if j in roster.workers:
        served = counted(roster.people(j), "person", "people")
        places = counted(len(roster.covered[j]), "community", "communities")
        yield f"{counted(roster.workers[j], 'worker')} for {served} in {places}"
    if numbers := roster.supervisors(j):
        yield f"Visited by leader {', '.join(map(str, numbers))}"


def _joined(lines: Sequence[Floats]) -> dict[str, list[float | None]]:
    """Several lines as one trace, with a gap after each."""
    return {
        name: [value for line in lines for value in (*line[:, axis].round(4).tolist(), None)]
        for axis, name in enumerate("xy")
    }
