"""An instance: communities, the roads or distances between them, and parameters."""

import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from bnp.domain.conversions import communities_of_arrays, graph_of, in_order, places_of_graph
from bnp.domain.distances import Matrix, shortest_on_roads
from bnp.domain.matrix import checked_matrix, shortest_in_matrix
from bnp.domain.parameters import Parameters, as_parameters
from bnp.domain.places import Community, Road, checked_communities, checked_lines, checked_roads
from bnp.domain.seasons import Season, checked_seasons
from bnp.errors import InputError, about, items, shown, text, unknown

if TYPE_CHECKING:
    import networkx as nx


_EAGER = 200
"""A matrix of up to this many communities is closed at once, so that its warning comes where it is read."""
FEATURES = STAFF, CLINICS, BUDGET, SEASONS = "staff", "clinics", "budget", "seasons"
"""What a programme as it stands may have, and the plain problem has not."""


def _frozen(array: Matrix) -> Matrix:
    array.flags.writeable = False
    return array


@dataclass(frozen=True, eq=False)
class Instance:
    """Give either `roads`, or `matrix`: km in the order of `communities`, infinite where there is no direct road.

    `ids`, `population` and `distances` cover the inhabited communities and the clinics only; index `i` means the same
    in all three. With `seasons`, leaders ride on each season's roads, and the instance's own still decide on cover.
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
    seasons: Sequence[Season] = field(default=(), repr=False, kw_only=True)

    def __post_init__(self) -> None:
        own = self.__dict__
        if (self.roads is None) == (self.matrix is None):
            raise InputError(f"give either roads or distances: there are {'neither' if self.roads is None else 'both'}")
        own.update(name=text("name", self.name), source=text("source", self.source), _shared={})
        own.update(parameters=as_parameters(self.parameters), communities=checked_communities(self.communities))
        own["road_lines"] = checked_lines(self.road_lines)
        own["drawn_footpaths"] = items("drawn_footpaths", self.drawn_footpaths, Road)
        own["import_warnings"] = tuple(text("a warning", w) for w in items("import_warnings", self.import_warnings))
        ids = [community.id for community in self.communities]
        if self.roads is not None:
            own["roads"] = checked_roads(self.roads, ids)
        else:
            own["matrix"] = _frozen(checked_matrix(self.matrix, ids))
            if len(ids) <= _EAGER:
                _ = self.distances
        own["seasons"] = checked_seasons(self.seasons, ids, self.roads or ())
        for season in self.seasons if len(ids) <= _EAGER else ():
            if season.matrix is not None:
                self.distances_in(season.name)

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
        """The communities with people, and the clinics. `ids`, `population` and `distances` follow their order."""
        return tuple(c for c in self.communities if c.population > 0 or c.clinic)

    @cached_property
    def ids(self) -> tuple[str, ...]:
        return tuple(c.id for c in self.inhabited)

    @cached_property
    def population(self) -> Matrix:
        return _frozen(np.array([c.population for c in self.inhabited], float))

    @property
    def features(self) -> tuple[str, ...]:
        """Which of `staff`, `clinics`, `budget` and `seasons` it has. The plain problem has none."""
        given = {name for c in self.communities for name in c.programme()} | self.parameters.to_dict().keys()
        staff, clinics = {"min_workers", "max_workers", "leader"}, {"clinic", "clinic_radius", "leaders_at"}
        used = given & staff, given & clinics, BUDGET in given, self.seasons
        return tuple(name for name, is_used in zip(FEATURES, used) if is_used)

    @property
    def distances(self) -> Matrix:
        """Shortest road distances in km, worked out on first use; infinite between communities that no road joins."""
        return self._kept("distances", lambda: self._shortest(self))

    @property
    def clinic_distances(self) -> Matrix:
        """The km from each community to the nearest clinic; infinite where there is none."""

        def nearest() -> Matrix:
            clinics = [k for k, c in enumerate(self.inhabited) if c.clinic]
            return np.asarray(self.distances[clinics].min(axis=0, initial=np.inf))

        return self._kept("clinic_distances", nearest)

    def season(self, name: str) -> Season:
        """The season of this name."""
        for season in self.seasons:
            if season.name == name:
                return season
        raise unknown("season", name, [season.name for season in self.seasons])

    def distances_in(self, season: str | None) -> Matrix:
        """As `distances`, for riding in the season of this name. None stands for an instance without seasons."""
        if season is None or not (own := self.season(season)).has_own_roads:
            return self.distances
        with about(f"the season {shown(season)}"):
            return self._kept(f"in {season}", lambda: self._shortest(own))

    def _kept(self, name: str, work_out: Callable[[], Matrix]) -> Matrix:
        shared: dict[str, Matrix] = self.__dict__["_shared"]
        if name not in shared:
            shared[name] = _frozen(work_out())
        return shared[name]

    def _shortest(self, network: "Instance | Season") -> Matrix:
        if network.matrix is not None:
            shortest = shortest_in_matrix(network.matrix, [c.id for c in self.communities])
            keep = [k for k, c in enumerate(self.communities) if c.population > 0 or c.clinic]
            return shortest if len(keep) == len(shortest) else shortest[np.ix_(keep, keep)]
        index = {name: k for k, name in enumerate(self.ids)}
        roads = [
            (index.setdefault(road.start, len(index)), index.setdefault(road.end, len(index)), road.km)
            for road in network.roads or ()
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
        return self.name, self.source, self.parameters, self.communities, self.seasons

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
        for value in (*state.values(), *state["_shared"].values(), *(season.matrix for season in self.seasons)):
            if isinstance(value, np.ndarray):
                _frozen(value)


def part_of(whole: Instance, members: list[int]) -> Instance:
    """Some inhabited communities, with the distances that they have in the whole: also those to its clinics."""
    part, among = object.__new__(Instance), np.ix_(members, members)
    shared = {"distances": whole.distances[among], "clinic_distances": whole.clinic_distances[members]}
    shared |= {f"in {s.name}": whole.distances_in(s.name)[among] for s in whole.seasons if s.has_own_roads}
    seasons = tuple(replace(s, roads=None, matrix=shared.get(f"in {s.name}"), road_lines=()) for s in whole.seasons)
    vars(part).update(communities=tuple(whole.inhabited[k] for k in members), roads=None, matrix=shared["distances"])
    vars(part).update(parameters=whole.parameters, name=whole.name, source="", seasons=seasons)
    vars(part).update(_shared={name: _frozen(array) for name, array in shared.items()})
    return part


def piece_of(whole: Instance, members: Sequence[int]) -> Instance:
    """Some inhabited communities as an instance of their own. Unlike a part, it knows of no clinic outside it."""
    communities = [whole.inhabited[k] for k in members]
    among = np.ix_(members, members)
    seasons = [
        Season(s.name, s.share, s.speed, matrix=whole.distances_in(s.name)[among] if s.has_own_roads else None)
        for s in whole.seasons
    ]
    return Instance(
        communities, None, whole.distances[among], whole.parameters, whole.name, whole.source, seasons=seasons
    )


def shuffled(instance: Instance, seed: int) -> Instance:
    """The same instance with its communities in a random order. Each distance stays the very same number."""
    order = list(range(len(instance.communities)))
    draw = random.Random(seed).random  # of all that Python offers, only this sequence is the same in every version
    order.sort(key=lambda _: draw())
    communities = tuple(instance.communities[k] for k in order)
    old_number = {name: k for k, name in enumerate(instance.ids)}
    inhabited = [old_number[c.id] for c in communities if c.id in old_number]

    def reordered(matrix: Matrix | None, places: list[int]) -> Matrix | None:
        return None if matrix is None else _frozen(matrix[np.ix_(places, places)])

    distances = {"distances": instance.distances}
    distances |= {f"in {s.name}": instance.distances_in(s.name) for s in instance.seasons if s.has_own_roads}
    copy = object.__new__(Instance)
    vars(copy).update({member.name: getattr(instance, member.name) for member in fields(Instance)})
    vars(copy).update(communities=communities, matrix=reordered(instance.matrix, order))
    vars(copy).update(seasons=tuple(replace(s, matrix=reordered(s.matrix, order)) for s in instance.seasons))
    vars(copy).update(_shared={name: reordered(matrix, inhabited) for name, matrix in distances.items()})
    return copy


def in_one_season(whole: Instance, name: str) -> Instance:
    """As if it had no other season. That one's km cost no more than they do in the year."""
    part = part_of(whole, list(range(len(whole.ids))))
    season, p = part.season(name), whole.parameters
    vars(part).update(
        seasons=(replace(season, share=1),), parameters=p.changed(cost_per_km=season.share * p.cost_per_km)
    )
    return part


def parameters_in(instance: Instance, season: str | None, given: Parameters | None = None) -> Parameters:
    """The instance's parameters, or those given, with the speed of a season."""
    speed, given = None if season is None else instance.season(season).speed, given or instance.parameters
    return given if speed is None else given.changed(speed=speed)
