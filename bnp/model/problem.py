"""An instance in numbers, as the solver and its plug-ins see it."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from bnp.domain.parameters import inclusive
from bnp.domain.plan import Day, Leader, Plan
from bnp.errors import unknown
from bnp.model.covering import Covering, components
from bnp.model.loads import staff
from bnp.runtime.run import Run
from pricing.arrays import Floats, Ints, Mask, add_up
from pricing.network import Network
from pricing.routes import Route
from pricing.samples import some_routes

_SAMPLES = 48


def frozen(array: Any) -> Any:
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view


class ReadOnly:
    """Public fields are set once."""

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_") and (name in self.__dict__ or hasattr(type(self), name)):
            raise AttributeError(f"{name} is read-only")
        super().__setattr__(name, value)


class Problem(ReadOnly):
    """The inhabited communities are numbered 0 to `size - 1`, in the instance's order. Arrays are read-only."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self.instance = instance = run.instance
        self.parameters = p = instance.parameters
        self.ids: tuple[str, ...] = instance.ids
        self.size: int = len(self.ids)
        self.population: Floats = frozen(instance.population)
        self.distance: Floats = frozen(instance.distances)
        hours_left = p.visit_hours * (inclusive(p.day_hours / p.visit_hours) - np.arange(p.visits(0) + 1))
        longest = np.clip(p.speed * hours_left, 0, inclusive(p.max_distance))
        self._network = Network(self.distance, longest, run.options.memory_bytes / 2)
        self.day_visits: Ints = frozen(self._network.day_visits.astype(np.int16))
        """`[i, j]` is the most visits of a day from base `i` that stops at `j`; 0 if `j` is out of reach."""
        self.riding_visits = max(1, p.visits(1e-3), p.visits(0) - 1)
        """The most visits of a day that rides a metre, or more. A day at home holds at most one more."""
        near = self.distance <= inclusive(p.coverage_radius)
        self.can_cover: Mask = frozen(near & (self.population <= self.population[:, None]))
        """`[i, j]` tells whether workers at `i` may cover `j`."""
        self._hosts, self._covered = np.nonzero(self.can_cover)
        self._covering = Covering(self.can_cover, self.population / p.max_population, run)
        load = add_up(self._hosts, self._covering.load[self._covered], self.size)
        self.most_workers: Ints = frozen(np.maximum(1, staff(load)))
        """The most workers that each community can need: ȳ."""
        self.area_of: Ints = frozen(components(self.can_cover))
        self.areas: tuple[Ints, ...] = tuple(
            map(frozen, np.split(np.argsort(self.area_of, kind="stable"), np.cumsum(np.bincount(self.area_of))[:-1]))
        )
        """The connected components of "may cover"."""
        self._home_covers: dict[int, Any] = {}
        self._numbers = {name: k for k, name in enumerate(self.ids)}

    @cached_property
    def area_workers(self) -> Ints:
        """A proven lower bound on the workers of each area: m(C)."""
        return frozen([self.fewest_workers(area) for area in self.areas])

    @cached_property
    def in_area(self) -> Floats:
        """`[j, a]` is 1 if community `j` lies in area `a`: multiply by it to sum over areas."""
        return frozen((self.area_of[:, None] == np.arange(len(self.areas))).astype(float))

    @cached_property
    def _samples(self) -> list[Route]:
        return some_routes(self._network, self.most_workers, _SAMPLES)

    def index(self, name: str) -> int:
        """The number of the community with this id."""
        if name not in self._numbers:
            raise unknown("inhabited community", name, self.ids)
        return self._numbers[name]

    def hosts(self, communities: Iterable[int]) -> Ints:
        """The communities that may cover one of these."""
        return np.flatnonzero(self.can_cover[:, list(communities)].any(axis=1))

    def fewest_workers(self, communities: Iterable[int]) -> int:
        """A proven lower bound on the workers that `hosts(communities)` need in order to cover these communities."""
        chosen = np.unique(np.fromiter(communities, int))
        areas = self.area_of[chosen]
        return sum(self._covering.solve(chosen[areas == area]).fewest for area in np.unique(areas))

    def workers_for(self, covered_by: Sequence[int] | Ints) -> Ints:
        """The workers that each community needs if `covered_by[j]` covers `j`."""
        return staff(add_up(covered_by, self._covering.load, self.size))

    def route(self, base: int, visits: Sequence[int]) -> Route | None:
        """The route that visits these communities in this order; None if it is too long.

        A community that gets two visits stands twice.
        """
        counts = Counter({int(base): 0})
        counts.update(map(int, visits))
        stops = tuple(counts)
        km = math.fsum(self.distance[stops, (*stops[1:], stops[0])].tolist())
        if not 0 < len(visits) <= self._network.most_visits or km > self._network.longest[len(visits)]:
            return None
        return Route(stops, tuple(counts.values()), km)

    def plan(self, covered_by: Sequence[int], routes: Iterable[Route], idle_leaders: Iterable[int] = ()) -> Plan:
        """The plan in which `covered_by[j]` covers `j`, each base has a leader, and each visit meets a worker."""
        ids, staff = self.ids, np.zeros(self.size, int)
        weeks: dict[int, list[Day]] = {int(base): [] for base in idle_leaders}
        for route in routes:
            staff[list(route.stops)] += route.visits
            visited = {ids[j]: int(count) for j, count in zip(route.stops, route.visits) if count}
            day = Day(tuple(ids[j] for j in (*route.stops, route.base)), visited, float(route.km))
            weeks.setdefault(route.base, []).append(day)
        return Plan(
            {ids[i]: int(staff[i]) for i in np.flatnonzero(staff)},
            {ids[j]: ids[i] for j, i in enumerate(covered_by)},
            tuple(Leader(ids[base], tuple(weeks[base])) for base in sorted(weeks)),
        )
