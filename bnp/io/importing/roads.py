"""Distances over a road layer."""

from dataclasses import replace
from typing import Any

import numpy as np

from bnp.errors import InputError, warn
from bnp.io.importing.communities import Communities
from bnp.io.importing.gis import DEGREES, pyproj, shapely, to_degrees, transformed
from bnp.io.importing.lines import Layer
from bnp.io.importing.network import Indices, Network
from bnp.io.importing.options import Options
from bnp.io.importing.positions import Array, Positions, checked_degrees, ground_km

ELSEWHERE_KM = 25
"""If most communities are farther than this from every road, the two files do not show the same place."""
_DRAWN_MARGIN, _DRAWN_DETAIL = 5000, 15
"""Metres: how far around the communities roads are kept for maps, and how far they may be simplified."""
Lines = list[list[list[float]]]


class RoadMap:
    """The communities on the roads of a layer, with the `km` between them.

    In the projection `local`, they lie at `points`, and `walk` some metres to their `spots` on the `lines`.
    """

    def __init__(self, path: str, layer: Layer, communities: Communities, options: Options, notes: list[str]) -> None:
        positions, lines = communities.positions, lines_in_degrees(layer, path)
        assert positions is not None
        _check_same_place(lines, positions, path, options.far_km)
        lon, lat = positions.points[ground_km(positions.points, np.median(positions.points, axis=0)).argmin()]
        self.local = pyproj.CRS(proj="aeqd", lon_0=lon, lat_0=lat, datum="WGS84")
        self.points = transformed(positions.points, DEGREES, self.local)
        self.lines = self.nearby(lines, path, options.margin_km)
        network = Network(self.lines, self.local, options.join_metres)
        piece, along, self.walk = network.nearest(self.points)
        if options.main_network:
            piece, along, self.walk = network.nearest(self.points, int(np.bincount(network.part[piece]).argmax()))
        self.spots, self.km = network.at(piece, along), self.km_over(network, piece, along, self.walk)
        notes.append(
            f"{path}: {len(self.lines)} lines of {layer.name!r} in {layer.crs.name}, joined within "
            f"{options.join_metres:g} m; half the communities lie within {np.median(self.walk):.0f} m of a road"
        )
        _warn_of_far(communities, self.walk / 1000, options.far_km)

    def nearby(self, lines: Any, path: str, margin_km: float) -> Any:
        """Of some lines in degrees, those around the communities, projected."""
        lines = shapely.transform(lines, lambda xy: transformed(xy, DEGREES, self.local))
        lines = lines[shapely.intersects(lines, _around(self.points, 1000 * margin_km))]
        if not len(lines):
            raise InputError(f"{path} has no road within {margin_km:g} km of the communities; raise --margin-km")
        return lines

    def km_over(self, network: Network, piece: Indices, along: Array, walk: Array) -> Array:
        metres = network.between(piece, along) + walk[:, None] + walk[None]
        metres[(self.points[:, None] == self.points[None]).all(axis=-1)] = 0
        return np.minimum(metres, metres.T).round() / 1000

    def drawn(self, lines: Any) -> Lines:
        """The roads near the communities, simplified, as lists of [lon, lat]."""
        frame = _around(self.points, _DRAWN_MARGIN + np.median(self.walk)).bounds
        near = shapely.get_parts(shapely.clip_by_rect(lines, *frame))
        merged = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(near[shapely.get_type_id(near) == 1])))
        simple = shapely.simplify(merged, _DRAWN_DETAIL)
        simple = shapely.transform(simple, lambda xy: transformed(xy, self.local, DEGREES))
        return [shapely.get_coordinates(line).round(5).tolist() for line in simple if not line.is_empty]


def lines_in_degrees(layer: Layer, path: str) -> Any:
    # Short segments keep their course when they are projected again.
    step = 0.01 if layer.crs.is_geographic else 1000
    lines = shapely.transform(shapely.segmentize(layer.lines, step), lambda xy: transformed(xy, layer.crs, DEGREES))
    lines = lines[np.isfinite(shapely.bounds(lines)).all(axis=1)]
    if not len(lines):
        raise InputError(f"{path}: the coordinates do not fit {layer.crs.name}; name their system with --roads-crs")
    return lines


def in_degrees(positions: Positions, layer: Layer, notes: list[str]) -> Positions:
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
