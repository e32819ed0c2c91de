"""Communities and the roads between them."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any

from bnp.domain.limits import MOST_COMMUNITIES, MOST_KM, MOST_POPULATION, MOST_ROADS, MOST_WORKERS
from bnp.errors import InputError, identifier, items, listed, number, shown, text, truth, warn, whole

_EXTENT = {"lon": 360, "lat": 90, "x": 1e9, "y": 1e9}
PROGRAMME_FIELDS = {"min_workers": 0, "max_workers": None, "leader": None, "clinic": False}
"""What a community may say of a programme as it stands, each with its default."""


@dataclass(frozen=True)
class Community:
    """A position, as `lon` and `lat` or as `x` and `y` in km, is optional and serves only for maps.

    It has from `min_workers` to `max_workers` workers. `leader` asks for a leader here, or forbids one. At a `clinic`,
    a leader needs no worker.
    """

    id: str
    population: float
    name: str | None = None
    lon: float | None = None
    lat: float | None = None
    x: float | None = None
    y: float | None = None
    _: KW_ONLY
    min_workers: int = 0
    max_workers: int | None = None
    leader: bool | None = None
    clinic: bool = False

    def __post_init__(self) -> None:
        own = self.__dict__
        own["id"] = identifier("id", self.id)
        of = f" of {shown(self.id)}"
        people = number("population" + of, self.population, high=MOST_POPULATION)
        own["population"] = int(people) if people.is_integer() else people
        if self.name is not None:
            own["name"] = (text if isinstance(self.name, str) else identifier)("name" + of, self.name)
        for axis, extent in _EXTENT.items():
            if own[axis] is not None:
                own[axis] = number(axis + of, own[axis], -extent, extent)
        for first, second in ("lon", "lat"), ("x", "y"):
            if (own[first] is None) != (own[second] is None):
                raise InputError(f"the position{of} needs both {first} and {second}, or neither")
        for name, default in PROGRAMME_FIELDS.items():
            checked = truth if name in ("leader", "clinic") else partial(whole, high=MOST_WORKERS)
            own[name] = default if own[name] is None else checked(name + of, own[name])
        if self.max_workers is not None and self.min_workers > self.max_workers:
            raise InputError(f"min_workers{of} is {self.min_workers}, above its max_workers of {self.max_workers}")
        if not people and self.min_workers:
            raise InputError(f"min_workers{of} is {self.min_workers}, but a place of population 0 holds no worker")
        if not people and self.leader and not self.clinic:
            raise InputError(f"{shown(self.id)} has a leader, but a place of population 0 needs a clinic for that")

    def programme(self) -> dict[str, Any]:
        """Those of its last four fields that are not at their defaults."""
        own = self.__dict__
        return {name: own[name] for name, default in PROGRAMME_FIELDS.items() if own[name] != default}


@dataclass(frozen=True)
class Road:
    """A two-way road. An end that is no community is a junction."""

    start: str
    end: str
    km: float

    def __post_init__(self) -> None:
        own = self.__dict__
        own["start"], own["end"] = identifier("a road's 'from'", self.start), identifier("a road's 'to'", self.end)
        own["km"] = number(f"km of the road from {shown(self.start)} to {shown(self.end)}", self.km, high=MOST_KM)


def checked_lines(given: Any) -> tuple[tuple[tuple[float, float], ...], ...]:
    return tuple(_line(k, line) for k, line in enumerate(items("road_lines", given)))


def _line(position: int, given: Any) -> tuple[tuple[float, float], ...]:
    name = f"road_lines[{position}]"
    points = [items(f"a point of {name}", point) for point in items(name, given)]
    if len(points) < 2 or any(len(point) != 2 for point in points):
        raise InputError(f"{name} must be two or more points [lon, lat], not {shown(given)}")
    return tuple((number(f"lon in {name}", x, -360, 360), number(f"lat in {name}", y, -90, 90)) for x, y in points)


def check_count(what: str, count: int) -> None:
    """Refuse too many `communities` or `roads`, before any work is spent on them."""
    most = {"communities": MOST_COMMUNITIES, "roads": MOST_ROADS}[what]
    if count > most:
        raise InputError(f"{count} {what} are more than the limit of {most}")


def checked_communities(given: Iterable[Community]) -> tuple[Community, ...]:
    communities = items("communities", given, Community)
    check_count("communities", len(communities))
    if not communities:
        raise InputError("communities is empty: an instance needs at least one")
    twin, count = Counter(community.id for community in communities).most_common(1)[0]
    if count > 1:
        raise InputError(f"duplicate id: {count} communities have the id {shown(twin)}")
    if not any(community.population for community in communities):
        raise InputError("every community has population 0, so there is nobody to cover")
    if empty := [community.id for community in communities if not (community.population or community.clinic)]:
        warn(f"left out of the plan for having population 0: {listed(empty)}")
    return communities


def checked_roads(given: Iterable[Road], ids: Sequence[str], part_of: Sequence[Road] = ()) -> tuple[Road, ...]:
    """Junctions and communities without a road are legal, so this looks for what a misspelt id leaves behind.

    The junctions of a network that these are `part_of` are known to be spelt right.
    """
    roads = items("roads", given, Road)
    check_count("roads", len(roads))
    ends = Counter(end for road in roads for end in (road.start, road.end))
    known = {*ids, *(end for road in part_of for end in (road.start, road.end))}
    if roads and known.isdisjoint(ends):
        raise InputError(
            f"the roads lead nowhere: their ends ({listed(list(ends))}) hold no community's id ({listed(ids)})"
        )
    junctions = [end for end in ends if end not in known]
    roadless = {name.strip().casefold(): name for name in ids if name not in ends}
    for end in junctions:
        if (meant := roadless.get(end.strip().casefold())) is not None:
            raise InputError(f"a road ends at {shown(end)}, but none at the community {shown(meant)}; spell them alike")
    if dead := [end for end in junctions if ends[end] == 1]:
        warn(f"a road leads nowhere, as its end is no community and meets no other road: {listed(dead)}")
    return roads
