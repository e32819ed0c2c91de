"""Straight walks between near neighbours, where the roads make a longer way."""

import numpy as np

from bnp.domain.distances import closure
from bnp.domain.matrix import checked_matrix, shortest_in_matrix
from bnp.domain.places import Road
from bnp.io.importing.communities import Communities
from bnp.io.importing.positions import Array, Positions
from bnp.text.figures import counted

USUAL_KM = 1.0


def add_footpaths(
    km: Array, communities: Communities, positions: Positions, reach: float, detour: float, notes: list[str]
) -> tuple[Array, list[Road]]:
    """The shortest distances once those within `reach` km may walk straight, and the paths that shorten any."""
    straight = positions.straight_km()
    paths = np.where(straight <= reach, (detour * straight).round(3), np.inf)
    before = shortest_in_matrix(checked_matrix(km, communities.ids), communities.ids)
    if not (paths < before - 1e-9).any():
        notes.append(f"no footpath of up to {reach:g} km (--footpaths) is shorter than the way by road")
        return km, []
    after = closure(np.minimum(before, paths))
    used = np.argwhere(np.triu((paths < before - 1e-9) & (paths <= after + 1e-9)))
    shorter, joined = after < before - 0.0015, np.isinf(before) & np.isfinite(after)  # beyond rounding to metres
    saved = np.subtract(before, after, out=np.zeros_like(km), where=np.isfinite(before))
    i, j = divmod(int(saved.argmax()), len(km))
    said = f"they shorten {shorter.sum() // 2:,} of the {len(km) * (len(km) - 1) // 2:,} distances"
    if saved[i, j]:
        said += f", most of all {communities.called(i)} to {communities.called(j)}"
        said += f", from {before[i, j]:.1f} to {after[i, j]:.1f} km"
    if joined.any():
        said += f", and join {counted(joined.sum() // 2, 'pair')} that no road joins"
    notes.append(
        f"added {counted(len(used), 'footpath')} between neighbours within {reach:g} km, as straight lines times "
        f"{detour:g}; {said}; --footpaths 0 leaves them out"
    )
    return after, [Road(communities.ids[i], communities.ids[j], float(paths[i, j])) for i, j in used]
