"""Where everything goes on a map. The page, the pictures and the GeoJSON share it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from weakref import finalize

import numpy as np
from numpy.typing import NDArray

from bnp.domain.instance import Instance
from bnp.domain.places import Community
from bnp.report.embedding import Floats, embed
from bnp.report.network import Network, from_lines, from_roads
from bnp.report.projection import Projection


@dataclass(frozen=True, eq=False)
class Layout:
    """`points` are km, in the order of `instance.ids`; `placed` marks those that the instance itself gives."""

    points: Floats
    placed: NDArray[np.bool_]
    projection: Projection | None
    network: Network | None
    footpaths: list[Floats]

    @property
    def note(self) -> str:
        """What a reader must know before trusting the map; empty if all of it is given."""
        missing = int((~self.placed).sum())
        if missing == len(self.placed):
            return "The instance gives no positions: communities are laid out from their road distances."
        notes = []
        if missing:
            notes.append(f"No position for {missing} of {len(self.placed)} communities: placed from road distances.")
        if self.network is not None and self.network.schematic:
            notes.append("Road junctions have no positions: roads are schematic.")
        return " ".join(notes)

    def path(self, stops: Sequence[int], *, surveyed: bool = False) -> Floats:
        """The line through `stops`, along the roads where they are known. `surveyed` leaves out guessed bends."""
        parts = [self.points[[stops[0]]]]
        for i, j in pairwise(stops):
            if self.network is not None:
                parts.append(self.network.between(i, j, surveyed=surveyed))
            parts.append(self.points[[j]])
        line = np.concatenate(parts)
        return line[np.r_[True, np.diff(line, axis=0).any(axis=1)]]


_KNOWN: dict[int, Layout] = {}


def lay_out(instance: Instance) -> Layout:
    """The layout of an instance. It is kept while that object lives, since a plug-in may draw every node."""
    key = id(instance)
    if key not in _KNOWN:
        _KNOWN[key] = _lay_out(instance)
        finalize(instance, _KNOWN.pop, key, None)
    return _KNOWN[key]


def _lay_out(instance: Instance) -> Layout:
    degrees, km = _positions(instance.inhabited, "lon", "lat"), _positions(instance.inhabited, "x", "y")
    projection = None
    if degrees and len(degrees) >= len(km):
        projection = Projection.around(np.array(list(degrees.values())))
        degrees = _positions(instance.communities, "lon", "lat")
        known = dict(zip(degrees, projection.to_km(list(degrees.values()))))
    else:
        known = _positions(instance.communities, "x", "y") if km else {}
    given = np.array([known.get(name, (np.nan, np.nan)) for name in instance.ids], float).reshape(-1, 2)
    points = embed(instance.distances, given)
    inhabited = dict(zip(instance.ids, points))
    places = inhabited | known  # a footpath may pass through an uninhabited one
    index, spots = {name: k for k, name in enumerate(places)}, np.array(list(places.values()))
    paths = [(index[p.start], index[p.end], p.km) for p in instance.drawn_footpaths if {p.start, p.end} <= index.keys()]
    network = None
    if instance.road_lines and projection is not None:
        network = from_lines([projection.to_km(line) for line in instance.road_lines], spots, instance.distances, paths)
    elif instance.roads:
        network = from_roads(instance.roads, inhabited, known, instance.distances)
    return Layout(points, ~np.isnan(given[:, 0]), projection, network, [spots[[i, j]] for i, j, _ in paths])


def _positions(communities: Sequence[Community], across: str, up: str) -> dict[str, Floats]:
    pairs = {c.id: (getattr(c, across), getattr(c, up)) for c in communities}
    return {name: np.array(pair, float) for name, pair in pairs.items() if None not in pair}
