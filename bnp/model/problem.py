"""An instance in numbers, as the solver and its plug-ins see it."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from bnp.domain.instance import Instance
from bnp.domain.parameters import Parameters, inclusive
from bnp.domain.plan import Day, Leader, Plan
from bnp.errors import unknown
from bnp.model.loads import fewest_by_load, staff
from pricing.arrays import Floats, Ints, Mask, add_up, components
from pricing.network import Network
from pricing.routes import Route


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


class NumberedPlan(NamedTuple):
    """A plan in the communities' numbers."""

    y: Ints
    """The workers of each community."""
    w: Ints
    """1 where a leader is based."""
    covered_by: Ints
    """The host of each community."""
    routes: tuple[Route, ...]
    """One for each day."""


class Problem(ReadOnly):
    """An instance in numbers. Its arrays are read-only.

    The inhabited communities are numbered 0 to `size - 1`, in the instance's order.
    """

    def __init__(self, instance: Instance, fewest: Callable[[Ints], int] | None = None) -> None:
        """`fewest` answers `fewest_workers`. Without it, that rests on the loads alone."""
        p = instance.parameters
        self.instance: Instance = instance
        self.parameters: Parameters = p
        self.ids: tuple[str, ...] = instance.ids
        self.size: int = len(self.ids)
        self.population: Floats = frozen(instance.population)
        self.load: Floats = frozen(self.population / p.max_population)
        """The people of each community, in workers' capacities."""
        self.distance: Floats = frozen(instance.distances)
        """The shortest km between two communities."""
        hours_left = p.visit_hours * (inclusive(p.day_hours / p.visit_hours) - np.arange(p.visits(0) + 1))
        self.longest: Floats = frozen(np.clip(p.speed * hours_left, 0, inclusive(p.max_distance)))
        """`[v]` is the most km of a route with `v` visits, up to the most visits of a day."""
        self.day_visits: Ints = frozen(Network(self.distance, self.longest).day_visits.astype(np.int16))
        """`[i, j]` is the most visits of a day from base `i` that stops at `j`; 0 if `j` is out of reach."""
        self.riding_visits: int = max(1, p.visits(1e-3), p.visits(0) - 1)
        """The most visits of a day that rides a metre, or more. A day at home holds at most one more."""
        near = self.distance <= inclusive(p.coverage_radius)
        self.can_cover: Mask = frozen(near & (self.population <= self.population[:, None]))
        """`[i, j]` tells whether workers at `i` may cover `j`."""
        hosts, covered = np.nonzero(self.can_cover)
        self.most_workers: Ints = frozen(np.maximum(1, staff(add_up(hosts, self.load[covered], self.size))))
        """The most workers that each community can need: ȳ."""
        self.area_of: Ints = frozen(components(self.can_cover))
        """The number of each community's area."""
        self.areas: tuple[Ints, ...] = tuple(
            map(frozen, np.split(np.argsort(self.area_of, kind="stable"), np.cumsum(np.bincount(self.area_of))[:-1]))
        )
        """The connected components of "may cover"."""
        self._fewest = fewest or (lambda chosen: fewest_by_load(self.load[chosen], self.area_of[chosen]))
        self._numbers = {name: k for k, name in enumerate(self.ids)}

    @cached_property
    def area_workers(self) -> Ints:
        """A proven lower bound on the workers of each area: m(C)."""
        return frozen([self.fewest_workers(area) for area in self.areas])

    @cached_property
    def in_area(self) -> Floats:
        """`[j, a]` is 1 if community `j` lies in area `a`: multiply by it to sum over areas."""
        return frozen((self.area_of[:, None] == np.arange(len(self.areas))).astype(float))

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
        return self._fewest(np.unique(np.fromiter(communities, int)))

    def workers_for(self, covered_by: Sequence[int] | Ints) -> Ints:
        """The workers that each community needs if `covered_by[j]` covers `j`."""
        return staff(add_up(covered_by, self.load, self.size))

    def route(self, base: int, visits: Sequence[int]) -> Route | None:
        """The route that visits these communities in this order; None if it is too long.

        A community that gets two visits stands twice.
        """
        counts = Counter({int(base): 0})
        counts.update(map(int, visits))
        stops = tuple(counts)
        km = math.fsum(self.distance[stops, (*stops[1:], stops[0])].tolist())
        if not 0 < len(visits) < len(self.longest) or km > self.longest[len(visits)]:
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

    def numbered(self, plan: Plan) -> NumberedPlan:
        """A valid plan, trimmed to one visit for each worker and to `most_workers`. It costs no more."""
        at, routes = self.index, []
        unseen = {name: min(count, int(self.most_workers[at(name)])) for name, count in plan.workers.items()}
        y, w = np.zeros((2, self.size), int)
        for leader in plan.leaders:
            w[at(leader.base)] = 1
            for day in leader.days:
                visits = {at(leader.base): 0}
                for name in dict.fromkeys(day.route):
                    if count := min(day.visits.get(name, 0), unseen.get(name, 0)):
                        visits[at(name)] = count
                        unseen[name] -= count
                        y[at(name)] += count
                if any(visits.values()):
                    stops = tuple(visits)
                    km = float(self.distance[stops, (*stops[1:], stops[0])].sum())
                    routes.append(Route(stops, tuple(visits.values()), km))
        return NumberedPlan(y, w, np.array([at(plan.covered_by[name]) for name in self.ids]), tuple(routes))


def replace_field(problem: Problem, name: str, values: Ints) -> None:
    """A changed model may ask for more workers. Whoever already holds the problem must see that too."""
    vars(problem)[name] = frozen(values)
