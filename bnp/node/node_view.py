"""A node as plug-ins get it. `bnp.plugins.views` says what each member means."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from types import MappingProxyType
from typing import Any, Generic, Self, TypeVar, cast

import numpy as np

from bnp.errors import items, whole
from bnp.mip import Effort
from bnp.model.expression import Communities, Inequality, in_season, marked
from bnp.model.problem import Problem, frozen
from bnp.model.regions import regions
from bnp.model.rows import Row, RowKind, Rows
from bnp.node.active import Solved
from bnp.node.disjunction import Disjunction
from bnp.node.enumeration import promising_routes
from bnp.node.master_mip import MasterMip
from bnp.node.probing import Probing
from bnp.node.search_view import SearchView
from bnp.node.searcher import Searcher
from bnp.plugins import Attempt, Candidate, Expr, Node, NodeDuals, Plan, Route
from bnp.runtime.tasks import Task
from bnp.text.figures import bound_text
from pricing.arrays import Floats, Mask
from pricing.routes import Routes

T = TypeVar("T")


class Started(Attempt, Generic[T]):
    """A task beside the tree, whose result `shown` turns into a plan."""

    def __init__(self, task: Task[T], shown: Callable[[T], Plan | None]) -> None:
        self._task = task
        self._shown = shown

    @property
    def ended(self) -> bool:
        return self._task.ended

    @property
    def work(self) -> float:
        self._task.result()
        return self._task.work

    def plan(self) -> Plan | None:
        return self._shown(self._task.result())

    def then(self, shown: Callable[[Plan | None], Plan | None]) -> "Started[T]":
        return Started(self._task, lambda result: shown(self._shown(result)))


class NodeView(SearchView, Node):
    """A node with its LP solution, for one season."""

    def __init__(self, searcher: Searcher, solved: Solved, prober: Probing, problem: Problem | None = None) -> None:
        super().__init__(searcher, problem)
        self.solved = solved
        self.prober = prober
        self.lp_contents = prober.contents()
        node, self._solution, self._duals = solved
        self.number = node.given.number
        self.depth = node.given.depth
        self.round = node.rounds
        self.bound = node.bound
        self.staff_range = node.given.staff
        self.y = frozen(self._solution.y)
        self.w = frozen(self._solution.w)
        self._routes, amounts = self._solution.week(self.problem.season)
        self.route_values = frozen(amounts)
        self.route_bases = frozen(self._routes.base)
        self._others: dict[Problem, Self] = {}

    def _during(self, problem: Problem) -> Self:
        if problem not in self._others:
            self._others[problem] = type(self)(self._searcher, self.solved, self.prober, problem)
            vars(self._others[problem]).update(round=self.round, bound=self.bound, lp_contents=self.lp_contents)
        return self._others[problem]

    def __repr__(self) -> str:
        staff = f"{self.y.sum():.6g} workers, {self.w.sum():.6g} leaders"
        return f"<Node {self.number} at depth {self.depth}: bound {bound_text(self.bound)}, {staff}>"

    @cached_property
    def branchings(self) -> tuple[Inequality, ...]:
        return self.solved.node.given.inequalities

    @cached_property
    def values(self) -> Mapping[str, float]:
        return MappingProxyType(self._solution.own)

    @cached_property
    def has_whole_totals(self) -> bool:
        return all(abs(total - round(total)) <= 1e-3 for total in (self.y.sum(), self.w.sum()))

    @cached_property
    def x(self) -> Floats:
        x = np.zeros((self.problem.size,) * 2)
        x[self._master.hosts, self._master.covered] = self._solution.x
        return frozen(x)

    @cached_property
    def routes(self) -> Mapping[Route, float]:
        return MappingProxyType(dict(zip(self._routes, self.route_values.tolist())))

    @cached_property
    def route_visits(self) -> Floats:
        return frozen(self._routes.visit_matrix(self.problem.size))

    @cached_property
    def flow(self) -> Floats:
        routes = self._routes
        size = self.problem.size
        cells = routes.base[:, None] * (size + 1) + routes.path % (size + 1)
        flow = np.bincount(cells.ravel(), np.repeat(self.route_values, cells.shape[1]), size * (size + 1))
        return frozen(flow.reshape(size, size + 1)[:, :size])

    @cached_property
    def regions(self) -> tuple[Mask, ...]:
        return tuple(map(frozen, regions(self.problem, self.w, self.flow)))

    @cached_property
    def duals(self) -> NodeDuals:
        rows = self._duals.rows
        values = self._duals.values
        routing = RowKind.VISITS, RowKind.DAYS
        season = self._master.layers.of(self.problem.season)
        visits, days = (frozen(values[rows.of_kind(kind)][season]) for kind in routing)
        others = ((row, dual) for row, dual in zip(rows.rows, values.tolist()) if row.kind not in routing)
        return NodeDuals(
            visits, days, tuple((row.source, dual * row.scale) for row, dual in others if row.source is not None)
        )

    def value(self, expression: Expr) -> float:
        if not isinstance(expression, Expr):
            raise TypeError(f"node.value() takes an expression, not {expression!r}")
        row = Row.of_expression(expression, self._master, season=self.problem.season)
        return float(Rows([row], self._master).activity(self._solution)[0] - row.low)

    def violation(self, inequality: Inequality | bool) -> float:
        if not isinstance(inequality, Inequality):
            raise TypeError(f"node.violation() takes an inequality, not {inequality!r}")
        row = Row.of(in_season(inequality, self.problem.season), self._master)
        return float(Rows([row], self._master).violation(self._solution)[0])

    def reduced_cost(self, route: Route) -> float:
        routes = self._master.layers.moved(Routes.of([route], self._master.network), self.problem.season)
        return float(self._duals.costs.of(routes)[0])

    def write(self, path: str | os.PathLike[str]) -> None:
        from bnp.node.export import write_master  # a solve need not load the writers

        duals = self._duals
        columns = self.lp_contents.columns
        write_master(path, duals.rows.master, duals.rows.rows, duals.lower, duals.upper, columns, whole=False)

    def promising_routes(
        self, most: int, *, below: float = math.inf, most_workers: Floats | None = None, bases: Communities = None
    ) -> list[Route]:
        cutoff, _, upper = self._within(below, most_workers, bases)
        most = whole("most", most, 1)
        found = promising_routes(self._searcher, self.solved, upper, cutoff, most, self._searcher.params.enumeration)
        routes = Routes.join([self._solution.routes, found]) if found else self._solution.routes
        return list(dict.fromkeys(self._master.layers.moved(routes[routes.best_orders(routes.km)])))

    def best_plan(
        self,
        routes: Iterable[Route],
        *,
        below: float = math.inf,
        most_workers: Floats | None = None,
        bases: Communities = None,
        nodes: int = 200,
    ) -> Plan | None:
        return self.start_plan(routes, below=below, most_workers=most_workers, bases=bases, nodes=nodes).plan()

    def start_plan(
        self,
        routes: Iterable[Route],
        *,
        below: float = math.inf,
        most_workers: Floats | None = None,
        bases: Communities = None,
        nodes: int = 200,
    ) -> Started[Any]:
        cutoff, lower, upper = self._within(below, most_workers, bases)
        columns = self._in_all_seasons(Routes.of(items("routes", routes, Route), self._master.network))
        self._searcher.count_columns(columns)
        # Surplus visits are allowed, as a route also stands for those that leave some of its visits out.
        rows = [replace(row, high=math.inf) if row.kind is RowKind.VISITS else row for row in self._duals.rows.rows]
        mip = MasterMip(self._master, rows, lower, upper, columns)
        task = self._searcher.tasks.start(partial(mip.solve, Effort(cutoff, nodes, inward=True)))
        return Started(task, lambda found: found.solution and found.solution.trimmed().plan())

    def start_work(self, search: Callable[[Callable[[float], None]], Plan | None]) -> Attempt:
        return Started(self._searcher.tasks.start(lambda task: search(task.spend)), lambda plan: plan)

    def _in_all_seasons(self, rides: Routes) -> Routes:
        """Each ride in each season in which it fits a day, unless it is dearer there than every ride is at its best."""
        if self.problem.season is None or not len(rides):
            return rides
        layers = self._master.layers
        network = self._master.network
        moved = Routes.join([layers.moved(rides, problem.season) for problem in layers.seasons])
        routes = Routes.along(moved.base, moved.path, network)
        longest = np.array([problem.longest for problem in layers.seasons])
        fits = np.flatnonzero(routes.km <= longest[routes.base // layers.size, (routes.path >= 0).sum(axis=1)])
        cost = np.full(len(routes), np.inf)
        cost[fits] = self._duals.costs.of(routes[fits])
        best = cost.reshape(layers.count, -1).min(axis=0)
        routes = routes[cost <= best[best < np.inf].max(initial=-np.inf) + 1e-9]
        return routes[routes.best_orders(routes.km)]

    def _within(self, below: float, most_workers: Floats | None, bases: Communities) -> tuple[float, Floats, Floats]:
        """The cutoff, and the lower and upper bounds of the variables in a plan below it."""
        if self._duals.least is None:
            raise RuntimeError("routes can be ranked only once pricing has ended: use a priority of at most 50")
        master = self._master
        cutoff = min(below, self._searcher.cutoff, self._duals.dearest())
        lower, upper = self._duals.tightened(cutoff)
        if most_workers is not None:
            upper[master.y] = np.minimum(upper[master.y], most_workers)
        upper[master.w] *= marked(bases, master.size)
        return cutoff, lower, upper

    def probe(self, candidate: Candidate, pricing_rounds: int = 0) -> tuple[float, ...]:
        return self.prober.probe(self.solved, cast(Disjunction, candidate), pricing_rounds, self._searcher.cutoff)

    def pseudo_costs(self, candidate: Candidate) -> tuple[float, ...] | None:
        return self.prober.pseudo_costs.predict(cast(Disjunction, candidate).digest, candidate.distances)
