"""Distances over a road layer."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from bnp.errors import InputError, warn
from bnp.io.importing.communities import Communities
from bnp.io.importing.gis import DEGREES, pyproj, shapely, to_degrees, transformed
from bnp.io.importing.lines import Layer, read_lines
from bnp.io.importing.network import Network
from bnp.io.importing.options import Options
from bnp.io.importing.positions import Array, Positions, checked_degrees, ground_km

ELSEWHERE_KM = 25
"""If most communities are farther than this from every road, the two files do not show the same place."""
_DRAWN_MARGIN, _DRAWN_DETAIL = 5000, 15
"""Metres: how far around the communities roads are kept for maps, and how far they may be simplified."""


class Measured(NamedTuple):
    km: Array
    positions: Positions
    lines: list[list[list[float]]]


def measure_roads(
    path: str, communities: Communities, positions: Positions, options: Options, notes: list[str]
) -> Measured:
    layer = read_lines(path, options, notes)
    positions = _in_degrees(positions, layer, notes)
    # Short segments keep their course when they are projected again.
    step = 0.01 if layer.crs.is_geographic else 1000
    lines = shapely.transform(shapely.segmentize(layer.lines, step), lambda xy: transformed(xy, layer.crs, DEGREES))
    lines = lines[np.isfinite(shapely.bounds(lines)).all(axis=1)]
    if not len(lines):
        raise InputError(f"{path}: the coordinates do not fit {layer.crs.name}; name their system with --roads-crs")
    _check_same_place(lines, positions, path, options.far_km)
    lon, lat = positions.points[ground_km(positions.points, np.median(positions.points, axis=0)).argmin()]
    local = pyproj.CRS(proj="aeqd", lon_0=lon, lat_0=lat, datum="WGS84")
    points = transformed(positions.points, DEGREES, local)
    lines = shapely.transform(lines, lambda xy: transformed(xy, DEGREES, local))
    lines = lines[shapely.intersects(lines, _around(points, 1000 * options.margin_km))]
    if not len(lines):
        raise InputError(f"{path} has no road within {options.margin_km:g} km of the communities; raise --margin-km")
    network = Network(lines, local, options.join_metres)
    piece, along, walk = network.nearest(points)
    if options.main_network:
        piece, along, walk = network.nearest(points, int(np.bincount(network.part[piece]).argmax()))
    metres = network.between(piece, along) + walk[:, None] + walk[None]
    metres[(points[:, None] == points[None]).all(axis=-1)] = 0
    notes.append(
        f"{path}: {len(lines)} lines of {layer.name!r} in {layer.crs.name}, joined within {options.join_metres:g} m; "
        f"half the communities lie within {np.median(walk):.0f} m of a road"
    )
    _warn_of_far(communities, walk / 1000, options.far_km)
    return Measured(np.minimum(metres, metres.T).round() / 1000, positions, _drawn(lines, points, walk, local))


def _in_degrees(positions: Positions, layer: Layer, notes: list[str]) -> Positions:
    """Positions called x and y are degrees or in the layer's system. A wrong choice lands far from the roads."""
    table = positions.table
    if positions.unit == "degrees":
        return positions
    if not positions.unit and positions.could_be_degrees():
        notes.append(f"{table.sheet.label}: positions taken as longitude and latitude (--crs sets this)")
        return checked_degrees(positions, needed=True)
    if not positions.unit and layer.crs.is_projected:
        notes.append(
            f"{table.sheet.label}: positions taken to be in the roads' system, {layer.crs.name} (--crs sets this)"
        )
        return checked_degrees(replace(positions, points=to_degrees(positions.points, layer.crs, "--crs")), needed=True)
    raise table.error("to lay the positions on the roads, name their system, as in --crs EPSG:32629")


def _check_same_place(lines: Any, positions: Positions, path: str, far_km: float) -> None:
    tree = shapely.STRtree(lines)

    def typical_km(points: Array) -> float:
        spots = shapely.points(points)
        ends = shapely.get_point(shapely.shortest_line(spots, lines[tree.nearest(spots)]), 1)
        return float(np.median(ground_km(points, shapely.get_coordinates(ends))))

    away, swapped = typical_km(positions.points), typical_km(positions.points[:, ::-1])
    cause = f"most communities lie {away:.0f} km or more from the roads of {path}"
    if away > max(far_km, 10 * swapped) and swapped < ELSEWHERE_KM:
        raise positions.table.error(f"{cause}; longitude and latitude seem swapped; {positions.swap_advice()}")
    if away > max(far_km, ELSEWHERE_KM):
        raise positions.table.error(
            f"{cause}; check the signs, --crs and --roads-crs, or accept it with a larger --far-km"
        )


def _warn_of_far(communities: Communities, walk: Array, far_km: float) -> None:
    if far := [int(k) for k in np.argsort(-walk) if walk[k] > far_km]:
        names = ", ".join(f"{communities.called(k)} {walk[k]:.1f} km" for k in far)
        warn(
            f"{len(far)} of the communities lie over {far_km:g} km (--far-km) from a road, "
            f"and reach it in a straight line: {names}"
        )


def _around(points: Array, margin: float) -> Any:
    return shapely.box(*(points.min(axis=0) - margin), *(points.max(axis=0) + margin))


def _drawn(lines: Any, points: Array, walk: Array, local: Any) -> list[list[list[float]]]:
    """The roads near the communities, simplified, as lists of [lon, lat]."""
    near = shapely.get_parts(shapely.clip_by_rect(lines, *_around(points, _DRAWN_MARGIN + np.median(walk)).bounds))
    merged = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(near[shapely.get_type_id(near) == 1])))
    simple = shapely.transform(shapely.simplify(merged, _DRAWN_DETAIL), lambda xy: transformed(xy, local, DEGREES))
    return [shapely.get_coordinates(line).round(5).tolist() for line in simple if not line.is_empty]
