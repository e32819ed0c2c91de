"""Distances over those roads of a layer that stay open in a season."""

from typing import Any

import numpy as np

from bnp.errors import warn
from bnp.io.importing.communities import Communities
from bnp.io.importing.gis import shapely
from bnp.io.importing.lines import read_lines
from bnp.io.importing.network import Network
from bnp.io.importing.options import Options
from bnp.io.importing.positions import Array
from bnp.io.importing.roads import Lines, RoadMap, lines_in_degrees
from bnp.io.importing.text import listed

_SAME_METRES = 1
"""Two layers' lines are one road where they are this close."""
_SHORTER_KM = 0.5
"""Two drawings of the same roads differ by less."""


def measure_open(
    year: RoadMap, path: str, communities: Communities, options: Options, link_km: float, notes: list[str]
) -> tuple[Array, Lines]:
    """The km, and the lines for maps. Each community joins the roads where it does all year.

    If that spot is closed, it takes an open road that is at most `link_km` farther, or has none.
    """
    lines = year.nearby(lines_in_degrees(read_lines(path, options, notes), path), path, options.margin_km)
    network = Network(lines, year.local, options.join_metres, _short_closures(year.lines, lines, options.join_metres))
    piece, along, gap = network.nearest(year.spots)
    walk, is_moved = year.walk + gap, gap > max(options.join_metres, _SAME_METRES)
    if is_moved.any():
        piece[is_moved], along[is_moved], walk[is_moved] = network.nearest(year.points[is_moved])
    is_closed = is_moved & (walk > year.walk + 1000 * link_km)
    km = year.km_over(network, piece, along, np.where(is_closed, np.inf, walk))

    def named(chosen: Any) -> str:
        farther = np.maximum(walk - year.walk, 0) / 1000
        return listed((f"{communities.called(k)} {farther[k]:.2f} km" for k in farther.argsort() if chosen[k]), 30)

    if is_closed.any():
        warn(
            f"left without a road, as theirs is closed and an open one is over {link_km:g} km (--season-link-km) "
            f"farther: {named(is_closed)}"
        )
    if (is_moved & ~is_closed).any():
        notes.append(f"moved from a closed road to an open one that is little farther: {named(is_moved & ~is_closed)}")
    if (shorter := (km < year.km - _SHORTER_KM) & ~is_moved & ~is_moved[:, None]).any():
        i, j = np.argwhere(shorter)[0].tolist()
        warn(
            f"{path} has a way from {communities.called(i)} to {communities.called(j)} that the layer of --roads "
            "lacks, and it is not used; give --roads the layer that has every road"
        )
    return np.maximum(km, year.km), year.drawn(lines)


def _short_closures(every: Any, still_open: Any, tolerance: float) -> Any:
    """The closed stretches, such as a bridge or a ford, that are short enough to pass for a gap in the drawing."""
    before, after = shapely.to_wkb(every).tolist(), shapely.to_wkb(still_open).tolist()
    same = set(before) & set(after)
    gone, redrawn = every[[line not in same for line in before]], still_open[[line not in same for line in after]]
    strips = shapely.buffer(redrawn, _SAME_METRES, quad_segs=2)
    tree = shapely.STRtree(strips)
    for k in np.unique(tree.query(gone, "intersects")[0]):
        gone[k] = shapely.difference(gone[k], shapely.union_all(strips[tree.query(gone[k], "intersects")]))
    closed = shapely.get_parts(gone)
    return closed[~shapely.is_empty(closed) & (shapely.length(closed) <= 2 * tolerance)]
