"""A season's distances, from its own table or from the roads that stay open."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bnp.domain.distances import closure
from bnp.domain.matrix import checked_matrix, shortest_in_matrix, two_way
from bnp.domain.places import Road
from bnp.domain.seasons import Season
from bnp.errors import about, shown, warn
from bnp.io.importing.communities import Communities
from bnp.io.importing.distances import read_distances
from bnp.io.importing.options import flags_as
from bnp.io.importing.positions import Array
from bnp.io.importing.scale import fitted_positions
from bnp.io.importing.season_options import OF_LAYER, OF_TABLE, SeasonOptions
from bnp.io.importing.text import listed
from bnp.text.figures import counted

if TYPE_CHECKING:
    from bnp.io.importing.roads import RoadMap


class Year(NamedTuple):
    """The import without seasons. `km` counts the footpaths."""

    communities: Communities
    km: Array
    footpaths: Sequence[Road]
    roads: "RoadMap | None"


def measure_season(asked: SeasonOptions, year: Year, notes: list[str]) -> Season:
    season, places, subject = asked.season, year.communities, f"the season {shown(asked.season.name)}"
    said: list[str] = []
    summary = f"{100 * season.share:.3g}% of the year" + (f", at {season.speed:g} km/h" if season.speed else "")
    with about(subject), flags_as("season", (*OF_TABLE, *OF_LAYER), said):
        if asked.roads is not None:
            from bnp.io.importing.closures import measure_open

            assert year.roads is not None
            km, lines = measure_open(year.roads, asked.roads, places, asked.options, asked.link_km, said)
            season = replace(season, road_lines=lines)
        elif asked.distances is not None:
            km = read_distances(asked.distances, places, asked.options, said)
            if places.positions is not None:
                fitted_positions(km, places.positions, asked.distances, said)
        else:
            notes.append(f"{subject}: {summary}, on the usual roads")
            return season
        km = _with_footpaths(shortest_in_matrix(checked_matrix(km, places.ids), places.ids), year, asked)
    notes += (f"{subject}: {note}" for note in (*said, f"{summary}; {_changes(km, year)}") if note not in notes)
    return replace(season, matrix=km.round(9))


def _with_footpaths(by_road: Array, year: Year, asked: SeasonOptions) -> Array:
    """Only the year's footpaths count, since a new one would stand in for the very road that is closed."""
    places, km = year.communities, by_road.copy()
    index = {key: k for k, key in enumerate(places.ids)}
    paths = [path for path in year.footpaths if path.km <= asked.footpaths]
    for path in paths:
        i, j = index[path.start], index[path.end]
        km[i, j] = km[j, i] = min(km[i, j], path.km)
    km = closure(km) if paths else km
    usual = set(places.apart(year.km))
    cut_off = [k for k in places.apart(km) if k not in usual]
    without_road = set(places.apart(by_road)) - set(places.apart(year.roads.km) if year.roads else ())
    if on_foot := sorted(without_road - usual - set(cut_off)):
        warn(
            f"only assumed footpaths lead to {listed(map(places.called, on_foot), 30)}; "
            "--season-footpaths 0 closes them"
        )
    if cut_off:
        warn(
            "cut off from the largest group of communities, so that their workers need a leader on their own side: "
            + listed(map(places.called, cut_off), 30)
        )
    return km


def _changes(km: Array, year: Year) -> str:
    usual = closure(two_way(year.km))
    slack = 0.01  # beyond rounding to metres
    longer, shorter = np.isfinite(km) & (km > usual + slack), km < usual - slack
    said = f"of {counted(len(km) * (len(km) - 1) // 2, 'distance')}, {longer.sum() // 2:,} are longer"
    said += f", {shorter.sum() // 2:,} shorter" if shorter.any() else ""
    return f"{said} and {(np.isinf(km) & np.isfinite(usual)).sum() // 2:,} have no way any more"
