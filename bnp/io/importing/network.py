"""Road lines as a graph. Coordinates are metres in a local projection; lengths are measured on the ellipsoid."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

from bnp.io.importing.gis import DEGREES, pyproj, shapely, transformed
from bnp.io.importing.positions import Array

Indices = NDArray[np.intp]
Links = tuple[Indices, Array, Indices, Array, Array]
"""Each link's first piece and place along it, the same for its second, and its length."""
_SLACK = 0.01
"""Lines this many metres apart touch, whatever the tolerance: reprojection moves a vertex off its line."""


class Network:
    """Lines cut at every crossing into `pieces`, and links across the gaps of at most `tolerance` metres.

    A gap at one of the `closed` lines is meant, and gets no link.
    """

    def __init__(self, lines: Any, crs: Any, tolerance: float, closed: Any = ()) -> None:
        self.crs = crs
        self.pieces = shapely.get_parts(shapely.union_all(lines))
        self._length = shapely.length(self.pieces)
        points, owner = shapely.get_coordinates(self.pieces, return_index=True)
        inside = (owner[1:] == owner[:-1]) & (points[1:] != points[:-1]).any(axis=1)
        a, b, piece = points[:-1][inside], points[1:][inside], owner[1:][inside]
        self._scale = np.bincount(piece, self.metres(a, b)) / self._length
        tolerance = max(tolerance, _SLACK)
        self._links = _joined(self._find_links(tolerance), self._find_loops(a, b, piece, tolerance))
        if len(closed):
            self._links = self._links_apart_from(closed)
        first, _, second, _, _ = self._links
        touching = csr_array((np.ones(len(first)), (first, second)), shape=(len(self.pieces),) * 2)
        self.part: Indices = csgraph.connected_components(touching, directed=False)[1]
        """The connected part of the network that each piece belongs to."""

    def metres(self, a: Array, b: Array) -> Array:
        start, end = (transformed(points, self.crs, DEGREES).T.tolist() for points in (a, b))
        return np.array(pyproj.Geod(ellps="WGS84").inv(*start, *end)[2])

    def nearest(self, points: Array, part: int | None = None) -> tuple[Indices, Array, Array]:
        """For each point: the nearest piece (of `part`, if given), the place along it, and the metres to there."""
        among = np.arange(len(self.pieces)) if part is None else np.flatnonzero(self.part == part)
        spots = shapely.points(points)
        piece = among[shapely.STRtree(self.pieces[among]).nearest(spots)]
        along = shapely.line_locate_point(self.pieces[piece], spots)
        return piece, along, self.metres(points, self.at(piece, along))

    def at(self, piece: Indices, along: Array) -> Array:
        """The coordinates of these places."""
        return np.asarray(shapely.get_coordinates(shapely.line_interpolate_point(self.pieces[piece], along)))

    def between(self, piece: Indices, along: Array) -> Array:
        """Metres by road between all these places."""
        first, first_at, second, second_at, gap = self._links
        stops = np.column_stack([np.concatenate([first, second, piece]), np.concatenate([first_at, second_at, along])])
        nodes, node_of = np.unique(stops, axis=0, return_inverse=True)
        starts, ends, places = np.split(node_of.ravel(), [len(gap), 2 * len(gap)])
        step = np.flatnonzero(nodes[1:, 0] == nodes[:-1, 0])
        length = (nodes[step + 1, 1] - nodes[step, 1]) * self._scale[nodes[step, 0].astype(int)]
        edges = np.column_stack([np.concatenate([step, starts]), np.concatenate([step + 1, ends])])
        weights = np.concatenate([length, gap]) + 1e-9  # a sparse matrix takes 0 for no edge
        order = np.argsort(weights)
        edges, shortest = np.unique(edges[order], axis=0, return_index=True)  # and it adds up parallel ones
        graph = csr_array((weights[order][shortest], edges.T.astype(np.int32)), shape=(len(nodes),) * 2)
        batches = np.array_split(places, 1 + len(places) * len(nodes) // 10**7)
        return np.vstack([csgraph.dijkstra(graph, False, batch)[:, places] for batch in batches if len(batch)])

    def _links_apart_from(self, closed: Any) -> Links:
        first, first_at, second, second_at, gap = self._links
        middles = shapely.points((self.at(first, first_at) + self.at(second, second_at)) / 2)
        kept = np.ones(len(gap), bool)
        kept[shapely.STRtree(closed).query(middles, "dwithin", gap / 2)[0]] = False
        kept |= gap <= _SLACK
        return first[kept], first_at[kept], second[kept], second_at[kept], gap[kept]

    def _find_links(self, tolerance: float) -> Links:
        pieces, tree = self.pieces, shapely.STRtree(self.pieces)
        every = np.arange(len(pieces))
        a, b = tree.query(pieces, "dwithin", tolerance)
        apart = (a < b) & ~shapely.intersects(pieces[a], pieces[b])
        a, b = a[apart], b[apart]
        # A link leaves from each end of a piece, and from where two pieces pass closest without meeting.
        closest = shapely.get_point(shapely.shortest_line(pieces[a], pieces[b]), 0)
        spots = np.concatenate([shapely.get_point(pieces, 0), shapely.get_point(pieces, -1), closest])
        owner = np.concatenate([every, every, a])
        at = np.concatenate([np.zeros(len(pieces)), self._length, shapely.line_locate_point(pieces[a], closest)])
        spot, other = tree.query(spots, "dwithin", tolerance)
        foreign = owner[spot] != other
        spot, other = spot[foreign], other[foreign]
        other_at = shapely.line_locate_point(pieces[other], spots[spot])
        gap = shapely.distance(pieces[other], spots[spot])
        return owner[spot], at[spot], other, other_at, gap

    def _find_loops(self, a: Array, b: Array, piece: Indices, tolerance: float) -> Links:
        """Links from the ends of a piece to where it curls back to them. Its segments run from `a` to `b`."""
        size = np.linalg.norm(b - a, axis=1)
        first, last = np.searchsorted(piece, piece), np.searchsorted(piece, piece, "right") - 1
        before = np.cumsum(size) - size
        found = []
        for end, end_at in (a[first], np.zeros(len(piece))), (b[last], self._length[piece]):
            share = np.clip(((end - a) * (b - a)).sum(axis=1) / size**2, 0, 1)
            gap = np.linalg.norm(a + share[:, None] * (b - a) - end, axis=1)
            at = before - before[first] + share * size
            curls = (gap <= tolerance) & (np.abs(at - end_at) > 4 * tolerance)
            found.append((piece[curls], end_at[curls], piece[curls], at[curls], gap[curls]))
        return _joined(*found)


def _joined(*links: Links) -> Links:
    first, first_at, second, second_at, gap = map(np.concatenate, zip(*links))
    return first, first_at, second, second_at, gap
