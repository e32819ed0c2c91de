"""Distances and positions as a check on each other."""

import numpy as np

from bnp.errors import warn
from bnp.io.importing.positions import Array, Positions

_USUAL = (0.9, 8.0)
"""The range of road km per straight-line km that raises no doubt."""


def typical_detour(km: Array, positions: Positions | None) -> float | None:
    """The median of the distances over the straight lines in km, if there is one."""
    if positions is None or not positions.unit:
        return None
    straight = positions.straight_km()
    known = np.isfinite(km) & (km > 0) & (straight > 0)
    return float(np.median(km[known] / straight[known])) if known.any() else None


def fitted_positions(km: Array, positions: Positions, path: str, notes: list[str]) -> Positions | None:
    """The positions to keep beside a distance table. The table shows the unit of plain x and y."""
    label = positions.table.sheet.label
    if positions.unit:
        detour = typical_detour(km, positions)
        if detour is not None and not _USUAL[0] <= detour <= _USUAL[1]:
            warn(
                f"{path}: the distances are typically {detour:.3g} times the straight lines between the positions in "
                f"{label}; check --unit, and that longitude and latitude are not swapped"
            )
        return positions
    for unit in ("km", "m", "degrees") if positions.could_be_degrees() else ("km", "m"):
        detour = typical_detour(km, positions.as_unit(unit))
        if detour is not None and _USUAL[0] <= detour <= _USUAL[1]:
            notes.append(f"{label}: positions taken as {unit}, which fits the distances (--crs sets this)")
            return positions.as_unit(unit)
    warn(f"{label}: positions are left out, as they fit the distances in no unit; check --unit, or give --crs")
    return None
