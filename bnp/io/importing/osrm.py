"""The JSON answer of OSRM's table service: metres, in the order of the request."""

import json

import numpy as np

from bnp.errors import InputError, shown, warn
from bnp.io.importing.communities import Communities
from bnp.io.importing.numerals import parse
from bnp.io.importing.positions import Array, ground_km
from bnp.io.importing.units import KM


def read_osrm(text: str, path: str, communities: Communities, unit: str | None, notes: list[str]) -> Array:
    try:
        answer = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, row {error.lineno}: not valid JSON ({error.msg})") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path} is not an answer of OSRM's table service") from None
    if isinstance(answer.get("code"), str) and "distances" not in answer and "message" in answer:
        raise InputError(f"{path}: OSRM answered {shown(answer['code'])}: {shown(answer['message'])}")
    if "format" in answer or "features" in answer:
        raise InputError(f"{path} is no distance table; an instance needs no import, and a layer goes to --roads")
    rows, size = answer.get("distances"), len(communities.ids)
    if not isinstance(rows, list):
        raise InputError(f"{path} has no 'distances'; ask OSRM's table service for them with annotations=distance")
    if unit not in (None, "m") and "code" in answer:
        raise InputError(f"{path}: OSRM's distances are in metres, but --unit says {unit}; drop the flag")
    if unit is None and not answer.keys() & {"code", "durations", "sources"}:
        raise InputError(f"{path} names no unit, and lacks the other fields of OSRM's answer; give --unit")
    if len(rows) != size or any(not isinstance(row, list) or len(row) != size for row in rows):
        raise InputError(
            f"{path}: 'distances' must have {size} rows of {size}, one for each community in "
            f"{communities.table.sheet.label}, in the same order; it has {len(rows)} rows"
        )
    km = np.array([[_value(cell, path, i) for cell in row] for i, row in enumerate(rows)]) * KM[unit or "m"]
    if (own := np.nan_to_num(km.diagonal(), posinf=0) > 0).any():
        raise InputError(
            f"{path}: row {own.argmax() + 1} is not 0 from itself; sources and destinations must be the same"
        )
    np.fill_diagonal(km, 0)
    if answer.get("fallback_speed_cells"):
        warn(f"{path}: OSRM found no route for some pairs, and gave straight lines for them (fallback_speed_cells)")
    _check_order(answer.get("sources"), path, communities)
    notes.append(f"{path}: an OSRM table in {unit or 'm'}; it has no ids, so it is taken in the communities' order")
    return km


def _value(cell: object, path: str, row: int) -> float:
    if cell is None:
        return np.inf
    value = parse(str(cell).strip(), ".")
    if value is None or value < 0:
        raise InputError(f"{path}: {shown(cell)} in row {row + 1} of 'distances' is not a distance")
    return value


def _check_order(sources: object, path: str, communities: Communities) -> None:
    """OSRM says where it put each point and how far it moved it, which shows a request in another order."""
    positions = communities.positions
    if positions is None or positions.unit != "degrees" or not isinstance(sources, list):
        return
    try:
        snapped = np.array([source["location"] for source in sources], float).reshape(positions.points.shape)
        moved = np.array([source["distance"] for source in sources], float) / 1000
    except (KeyError, TypeError, ValueError):
        return
    away = ground_km(positions.points, snapped)
    if (wrong := away > 1.05 * moved + 0.2).any():
        k = int(wrong.argmax())
        raise InputError(
            f"{path}: source {k + 1} lies {away[k]:.1f} km from {communities.called(k)}; the request must list the "
            f"communities in the order of {communities.table.sheet.label}, each as longitude,latitude"
        )
