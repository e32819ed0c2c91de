"""The plan as GeoJSON. It holds only positions that the instance gives, never those guessed for a map."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from bnp.errors import InputError, warn
from bnp.report.embedding import Floats
from bnp.report.layout import Layout, lay_out
from bnp.report.roster import Roster

LOCAL_KM = 'LOCAL_CS["Local plane in km",UNIT["kilometre",1000],AXIS["x",EAST],AXIS["y",NORTH]]'
Json = dict[str, Any]


def geojson(year: Sequence[Roster]) -> str:
    """One collection. The property `kind` tells `community`, `coverage`, `leader`, `route` and `closed` apart."""
    roster, layout = year[0], lay_out(year[0].instance)
    if not layout.placed.any():
        raise InputError("cannot write GeoJSON: the instance gives no positions (lon and lat, or x and y)")
    if missing := int((~layout.placed).sum()):
        warn(f"no position for {missing} of the communities: they and their lines have no geometry in the GeoJSON")
    collection: Json = {"type": "FeatureCollection"}
    if layout.projection is None:
        warn("the instance has no lon and lat: the GeoJSON is in its x and y (km), and will not line up with a map")
        collection["crs"] = {"type": "name", "properties": {"name": LOCAL_KM}}
    if roster.instance.source:
        collection["source"] = roster.instance.source
    seasons = [(own, lay_out(own.instance, own.season)) for own in year]
    collection["features"] = [
        *_coverage(roster, layout),
        *(feature for season in seasons for feature in (*_closed(*season), *_routes(*season))),
        *_places(roster, layout),
        *(feature for season in seasons for feature in _leaders(*season)),
    ]
    return json.dumps(collection, allow_nan=False) + "\n"


def _places(roster: Roster, layout: Layout) -> Iterator[Json]:
    ids, is_programme = roster.instance.ids, bool(roster.instance.features)
    for j, community in enumerate(roster.instance.inhabited):
        facts: Json = {"community": community.id, "name": community.name, "population": community.population}
        facts["covered_by"] = ids[roster.host_of[j]] if j in roster.host_of else None
        facts |= {"workers": roster.workers.get(j, 0), "people_served": roster.people(j)}
        if is_programme:
            facts |= dict(zip(("existing_workers", "new_workers"), roster.staffing(j)))
            facts |= {"clinic": community.clinic, "cover": roster.cover(j)}
        yield _feature("community", layout, [j], layout.points[[j]], facts)


def _leaders(roster: Roster, layout: Layout) -> Iterator[Json]:
    ids, is_programme = roster.instance.ids, bool(roster.instance.features)
    for week in roster.weeks:
        facts: Json = {"leader": week.number, "base": ids[week.base], "days": len(week.trips), "visits": week.visits}
        facts |= {"km": round(week.km, 3), "hours": round(week.hours, 3), **_season(roster)}
        if is_programme:
            facts["existing"] = week.existing
        yield _feature("leader", layout, [week.base], layout.points[[week.base]], facts)


def _coverage(roster: Roster, layout: Layout) -> Iterator[Json]:
    instance = roster.instance
    for j, host in sorted(roster.host_of.items()):
        if j != host:
            km = round(float(instance.distances[host, j]), 3)
            facts = {"community": instance.ids[j], "covered_by": instance.ids[host], "km": km}
            yield _feature("coverage", layout, [host, j], layout.points[[host, j]], facts)


def _routes(roster: Roster, layout: Layout) -> Iterator[Json]:
    ids = roster.instance.ids
    for week in roster.weeks:
        for day, trip in enumerate(week.trips, 1):
            facts: Json = {"leader": week.number, "base": ids[week.base], "day": day}
            facts |= {"route": " > ".join(ids[stop] for stop in trip.stops), "visits": sum(trip.visits)}
            facts |= {"km": round(trip.km, 3), "hours": round(trip.hours, 3), **_season(roster)}
            yield _feature("route", layout, trip.stops, layout.path(trip.stops, surveyed=True), facts)


def _closed(roster: Roster, layout: Layout) -> Iterator[Json]:
    """None where the map has to guess."""
    for line in () if layout.note else layout.closed:
        yield _feature("closed", layout, [], line, _season(roster))


def _season(roster: Roster) -> Json:
    return {} if roster.season is None else {"season": roster.season}


def _feature(kind: str, layout: Layout, stops: Sequence[int], line: Floats, facts: Json) -> Json:
    """A point if the line goes nowhere, as on a day at home."""
    geometry = None
    if layout.placed[list(stops)].all():
        at = (line if layout.projection is None else layout.projection.to_degrees(line)).round(7).tolist()
        still = (line == line[0]).all()
        geometry = {"type": "Point", "coordinates": at[0]} if still else {"type": "LineString", "coordinates": at}
    return {"type": "Feature", "properties": {"kind": kind, **facts}, "geometry": geometry}
