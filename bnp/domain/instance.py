"""An instance: communities, the roads or distances between them, and parameters."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from bnp.domain.conversions import communities_of_arrays, graph_of, in_order, places_of_graph
from bnp.domain.distances import Matrix, shortest_on_roads
from bnp.domain.matrix import checked_matrix, shortest_in_matrix
from bnp.domain.parameters import Parameters, as_parameters
from bnp.domain.places import Community, Road, checked_communities, checked_roads
from bnp.errors import InputError, items, number, shown, text

if TYPE_CHECKING:
    import networkx as nx


_EAGER = 200
"""A matrix of up to this many communities is closed at once, so that its warning comes where it is read."""


def _frozen(array: Matrix) -> Matrix:
    array.flags.writeable = False
    return array


def _line(position: int, given: Any) -> tuple[tuple[float, float], ...]:
    name = f"road_lines[{position}]"
    points = [items(f"a point of {name}", point) for point in items(name, given)]
    if len(points) < 2 or any(len(point) != 2 for point in points):
        raise InputError(f"{name} must be two or more points [lon, lat], not {shown(given)}")
    return tuple((number(f"lon in {name}", x, -360, 360), number(f"lat in {name}", y, -90, 90)) for x, y in points)


@dataclass(frozen=True, eq=False)
class Instance:
    """Give either `roads`, or `matrix`: km in the order of `communities`, infinite where there is no direct road.

    `ids`, `population` and `distances` cover the inhabited communities only; index `i` means the same in all three.
    `road_lines` are lines of (lon, lat) points, which serve only for maps. So do `drawn_footpaths`, which the
    distances already count. `import_warnings` are for the report, and do not make two instances differ.
    An instance never changes, and its arrays are read-only.
    """

    communities: Sequence[Community] = field(repr=False)
    roads: Sequence[Road] | None = field(default=None, repr=False)
    matrix: Matrix | None = field(default=None, repr=False)
    parameters: Parameters = field(default_factory=Parameters)
    name: str = ""
    source: str = ""
    road_lines: Sequence[Sequence[Sequence[float]]] = field(default=(), repr=False, kw_only=True)
    drawn_footpaths: Sequence[Road] = field(default=(), repr=False, kw_only=True)
    import_warnings: Sequence[str] = field(default=(), repr=False, kw_only=True)

    def __post_init__(self) -> None:
        own = self.__dict__
        if (self.roads is None) == (self.matrix is None):
            raise InputError(f"give either roads or distances: there are {'neither' if self.roads is None else 'both'}")
        own.update(name=text("name", self.name), source=text("source", self.source), _shared={})
        own.update(parameters=as_parameters(self.parameters), communities=checked_communities(self.communities))
        own["road_lines"] = tuple(_line(k, line) for k, line in enumerate(items("road_lines", self.road_lines)))
        own["drawn_footpaths"] = items("drawn_footpaths", self.drawn_footpaths, Road)
        own["import_warnings"] = tuple(text("a warning", w) for w in items("import_warnings", self.import_warnings))
        ids = [community.id for community in self.communities]
        if self.roads is not None:
            own["roads"] = checked_roads(self.roads, ids)
        else:
            own["matrix"] = _frozen(checked_matrix(self.matrix, ids))
            if len(ids) <= _EAGER:
                _ = self.distances

    @classmethod
    def from_arrays(
        cls,
        population: ArrayLike,
        distances: ArrayLike,
        ids: Iterable[str | int] | None = None,
        *,
        names: Iterable[str | None] | None = None,
        lon: ArrayLike | None = None,
        lat: ArrayLike | None = None,
        x: ArrayLike | None = None,
        y: ArrayLike | None = None,
        parameters: Parameters | Mapping[str, float] | None = None,
        name: str = "",
        source: str = "",
    ) -> "Instance":
        """Build an instance from populations and a square matrix in km, with `inf` or None for no direct road.

        Without `ids`, the communities are "0", "1" and so on.
        """
        communities = communities_of_arrays(population, ids, name=names, lon=lon, lat=lat, x=x, y=y)
        return cls(communities, None, in_order(distances, communities), as_parameters(parameters), name, source)

    @classmethod
    def from_graph(
        cls,
        graph: "nx.Graph",
        *,
        population: str = "population",
        km: str | None = None,
        parameters: Parameters | Mapping[str, float] | None = None,
        name: str | None = None,
        source: str | None = None,
    ) -> "Instance":
        """Build an instance from a NetworkX graph. Nodes with a `population` are communities, the others junctions.

        `population` and `km` name the attributes to read; an edge's length is by default its "km", or else its
        "weight". A community may also have "name", "lon" and "lat", or "x" and "y".
        """
        communities, roads = places_of_graph(graph, population, km)
        name = str(graph.graph.get("name", "")) if name is None else name
        source = str(graph.graph.get("source", "")) if source is None else source
        return cls(communities, roads, None, as_parameters(parameters), name, source)

    @cached_property
    def inhabited(self) -> tuple[Community, ...]:
        """The communities with people. `ids`, `population` and `distances` follow their order."""
        return tuple(c for c in self.communities if c.population > 0)

    @cached_property
    def ids(self) -> tuple[str, ...]:
        return tuple(c.id for c in self.inhabited)

    @cached_property
    def population(self) -> Matrix:
        return _frozen(np.array([c.population for c in self.inhabited], float))

    @property
    def distances(self) -> Matrix:
        """Shortest road distances in km, worked out on first use; infinite between communities that no road joins."""
        shared: dict[str, Matrix] = self.__dict__["_shared"]
        if "distances" not in shared:
            shared["distances"] = _frozen(self._shortest())
        return shared["distances"]

    def _shortest(self) -> Matrix:
        if self.matrix is not None:
            shortest = shortest_in_matrix(self.matrix, [c.id for c in self.communities])
            keep = [k for k, c in enumerate(self.communities) if c.population > 0]
            return shortest if len(keep) == len(shortest) else shortest[np.ix_(keep, keep)]
        index = {name: k for k, name in enumerate(self.ids)}
        roads = [
            (index.setdefault(road.start, len(index)), index.setdefault(road.end, len(index)), road.km)
            for road in self.roads or ()
        ]
        return shortest_on_roads(len(self.ids), roads)

    @property
    def graph(self) -> "nx.Graph":
        """A new NetworkX graph of the roads. Edges have "km", and communities their fields, as attributes."""
        return graph_of(self.communities, self.roads or (), self.matrix, name=self.name, source=self.source)

    def with_parameters(self, **changes: Any) -> "Instance":
        """A copy with some parameters changed. It shares the distances, whichever of the two works them out."""
        copy = object.__new__(Instance)
        copy.__dict__.update(self.__dict__, parameters=self.parameters.changed(**changes))
        return copy

    def _key(self) -> tuple[object, ...]:
        return self.name, self.source, self.parameters, self.communities

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        lines = attrgetter("roads", "road_lines", "drawn_footpaths")
        if self._key() != other._key() or lines(self) != lines(other):
            return False
        return self.matrix is other.matrix or bool(np.all(self.matrix == other.matrix))

    def __hash__(self) -> int:
        return hash(self._key())

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickling and copying make arrays writable again."""
        self.__dict__.update(state)
        for value in (*state.values(), *state["_shared"].values()):
            if isinstance(value, np.ndarray):
                _frozen(value)


def part_of(whole: Instance, members: list[int]) -> Instance:
    """Some inhabited communities, with the distances that they have in the whole."""
    part = object.__new__(Instance)
    matrix = _frozen(whole.distances[np.ix_(members, members)])
    vars(part).update(communities=tuple(whole.inhabited[k] for k in members), roads=None, matrix=matrix)
    vars(part).update(parameters=whole.parameters, name=whole.name, source="", _shared={"distances": matrix})
    return part
