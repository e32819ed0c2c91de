"""A routing service's answer as km between the communities. It has no ids, so it follows their order."""

from collections.abc import Sequence

import numpy as np

from bnp.errors import InputError, shown, warn
from bnp.io.importing.communities import Communities
from bnp.io.importing.footpaths import USUAL_KM
from bnp.io.importing.numerals import parse
from bnp.io.importing.options import Options
from bnp.io.importing.positions import Array, ground_km
from bnp.io.importing.services import Answer, Stop
from bnp.io.importing.units import KM, NAMES

_FARTHEST_KM = 35
"""No service is taken to have moved a place farther than this, unless it says so."""


def measure_answer(answer: Answer, path: str, communities: Communities, options: Options, notes: list[str]) -> Array:
    rows, size, service = answer.rows, len(communities.ids), answer.service
    unit = answer.unit or options.unit or answer.usual_unit
    if unit is None:
        raise InputError(f"{path} names no unit, and lacks the other fields of a routing service's answer; give --unit")
    if options.unit not in (None, unit):
        raise InputError(
            f"{path}: {service}'s distances are in {NAMES[unit]}, but --unit says {options.unit}; drop the flag"
        )
    if len(rows) != size or any(not isinstance(row, list) or len(row) != size for row in rows):
        alone = ", ".join(communities.ids[len(communities.table.rows) :])
        raise InputError(
            f"{path}: the matrix must have {size} rows of {size}, one for each community in "
            f"{communities.table.sheet.label}{alone and f' and then for {alone}'}, in the same order; "
            f"it has {len(rows)} rows"
        )
    km = np.array([[_value(cell, path, i) for cell in row] for i, row in enumerate(rows)]) * KM[unit]
    if (own := np.nan_to_num(km.diagonal(), posinf=0) > 0).any():
        raise InputError(
            f"{path}: row {own.argmax() + 1} is not 0 from itself; sources and destinations must be the same"
        )
    notes.append(f"{path}: {service}'s matrix, in {unit}; it has no ids, so it is taken in the communities' order")
    starts = _stops(answer.sources, "source", path, communities)
    ends = _stops(answer.destinations or answer.sources, "destination", path, communities)
    apart = ~(starts[:, None] == starts[None]).all(axis=-1)
    if communities.positions is not None:
        apart |= (np.abs(communities.positions.points[:, None] - communities.positions.points) > 0).any(axis=-1)
    km += apart * (starts[:, 2, None] + ends[:, 2])
    np.fill_diagonal(km, 0)
    if (walk := starts[:, 2]).max() >= 0.001:
        farthest = f"at most {1000 * walk.max():.0f} m, for {communities.called(int(walk.argmax()))}"
        notes.append(f"{path}: added the straight line from each place to its road ({farthest})")
        if options.footpaths is None:
            _warn_of_neighbours(walk, path, communities)
    return km


def _value(cell: object, path: str, row: int) -> float:
    if cell is None:
        return np.inf
    value = parse(str(cell).strip(), ".")
    if value is None or value < 0:
        raise InputError(f"{path}: {shown(cell)} in row {row + 1} of the matrix is not a distance")
    return value


def _stops(stops: Sequence[Stop | None], side: str, path: str, communities: Communities) -> Array:
    """Each place's spot on the road, and its km to there. The spots show a request in another order."""
    if stops and len(stops) != len(communities.ids):
        raise InputError(f"{path} lists {len(stops)} {side}s for {len(communities.ids)} communities")
    known = np.array([stop or (None,) * 3 for stop in stops or [None] * len(communities.ids)], float)
    spots, moved = known[:, :2], known[:, 2] / 1000
    if (moved < 0).any() or np.isinf(known).any():
        raise InputError(f"{path}: a {side}'s position or its distance to the road is impossible")
    positions = communities.positions
    if positions is not None and positions.unit == "degrees" and stops:
        between = ground_km(positions.points[:, None], spots[None])
        away = between.diagonal()
        # A place goes to its nearest road, so no other place's spot is nearer to it than its own.
        most = np.where(np.isnan(moved), np.fmin.reduce(between, axis=1, initial=_FARTHEST_KM), moved)
        if (wrong := away > 1.05 * most + 0.2).any():
            k = int(wrong.argmax())
            raise InputError(
                f"{path}: {side} {k + 1} lies {away[k]:.1f} km from {communities.called(k)}; the request must list the "
                f"communities in the order of {communities.table.sheet.label}, with longitude and latitude not swapped"
            )
        moved = np.where(np.isnan(moved), away.round(3), moved)
    return np.column_stack([spots, np.nan_to_num(moved)])


def _warn_of_neighbours(walk: Array, path: str, communities: Communities) -> None:
    positions = communities.positions
    if positions is None or not positions.unit:
        return
    straight = positions.straight_km()
    if count := int(np.triu((straight > 0) & (straight <= USUAL_KM) & (walk[:, None] + walk > straight + 1)).sum()):
        warn(
            f"{path}: {count} pair(s) of neighbours within {USUAL_KM:g} km reach each other only by way of a distant "
            f"road; let them walk straight with --footpaths {USUAL_KM:g}, or give --footpaths 0"
        )
