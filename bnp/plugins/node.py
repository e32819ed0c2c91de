"""The read-only views that plug-ins get."""

from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bnp.domain.instance import Instance
from bnp.domain.plan import Plan
from bnp.model.expression import Expr, Inequality
from bnp.model.problem import Problem, ReadOnly, frozen
from bnp.model.rows import Row, Rows
from bnp.model.solution import Solution
from bnp.plugins.candidate import Candidate
from pricing.arrays import Floats
from pricing.routes import Route, Routes

if TYPE_CHECKING:
    from bnp.search.context import Context
    from bnp.search.duals import Duals
    from bnp.search.engine import Engine
    from bnp.search.tree import Record


class NodeDuals(NamedTuple):
    visits: Floats
    """For each community, the dual of "a visit for each worker"."""
    days: Floats
    """For each base, the dual of "at most `work_days` routes for a leader"."""
    rows: tuple[tuple[Inequality, float], ...]
    """Every other inequality in the LP, with its dual."""


class Search(ReadOnly):
    """What is known without an LP."""

    def __init__(self, context: "Context") -> None:
        self._context = context
        self.problem: Problem = context.problem
        self.instance: Instance = context.problem.instance

    @property
    def rng(self) -> "np.random.Generator":
        """Draw from this, and the same seed gives the same run."""
        return self._context.rng

    @property
    def incumbent(self) -> Plan | None:
        return self._context.run.plan

    @property
    def upper_bound(self) -> float:
        """The cost of the best plan; infinite without one."""
        return self._context.run.upper

    @property
    def lower_bound(self) -> float:
        """The bound proved for the whole problem."""
        return self._context.run.lower


class Node(Search):
    """A node of the tree, with its LP solution."""

    def __init__(self, engine: "Engine", record: "Record", solution: Solution, duals: "Duals") -> None:
        super().__init__(engine.context)
        self._engine, self._record, self._solution, self._duals = engine, record, solution, duals
        self.number: int = record.number
        self.depth: int = record.depth
        self.round: int = record.rounds
        """The rounds of cuts added at this node so far."""
        self.bound: float = record.bound
        """No plan in this node costs less, unless it is no cheaper than the best plan."""
        self.y: Floats = frozen(solution.y)
        self.w: Floats = frozen(solution.w)
        self.route_values: Floats = frozen(solution.amounts)
        """λ of each route in use, in the order of `routes`."""
        self.route_bases = frozen(solution.routes.base)

    @cached_property
    def branchings(self) -> tuple[Inequality, ...]:
        """What sets this node apart from the root, the latest branching first."""
        return tuple(row.source for row in self._record.path() if row.source is not None)

    @cached_property
    def has_whole_totals(self) -> bool:
        """Whether the LP has whole numbers of workers and of leaders."""
        return all(abs(total - round(total)) <= 1e-3 for total in (self.y.sum(), self.w.sum()))

    @cached_property
    def x(self) -> Floats:
        """`[i, j]` is the share of `j` that is covered from `i`."""
        x = np.zeros((self.problem.size,) * 2)
        x[self.problem._hosts, self.problem._covered] = self._solution.x
        return frozen(x)

    @cached_property
    def routes(self) -> Mapping[Route, float]:
        """The routes in use, each with its value λ."""
        return MappingProxyType(dict(zip(self._solution.routes, self._solution.amounts.tolist())))

    @cached_property
    def route_visits(self) -> Floats:
        """`[r, j]` is the visits that the `r`-th route in use makes to `j`."""
        return frozen(self._solution.routes.visit_matrix(self.problem.size))

    @cached_property
    def flow(self) -> Floats:
        """`[i, j]` is the visits that the routes of base `i` make to `j`."""
        routes, size = self._solution.routes, self.problem.size
        cells = routes.base[:, None] * (size + 1) + routes.path % (size + 1)
        flow = np.bincount(cells.ravel(), np.repeat(self.route_values, cells.shape[1]), size * (size + 1))
        return frozen(flow.reshape(size, size + 1)[:, :size])

    @cached_property
    def duals(self) -> NodeDuals:
        size, values, rows = self.problem.size, self._duals.values, self._duals.rows.rows
        others = zip(rows[2 * size :], values[2 * size :].tolist())
        named = tuple((row.source, dual * row.scale) for row, dual in others if row.source is not None)
        return NodeDuals(frozen(values[:size]), frozen(values[size : 2 * size]), named)

    def value(self, expression: Expr) -> float:
        """The value of an expression in the LP solution."""
        if not isinstance(expression, Expr):
            raise TypeError(f"node.value() takes an expression, not {expression!r}")
        row = Row.of_expression(expression, self.problem)
        return float(Rows([row], self.problem).activity(self._solution)[0] - row.low)

    def violation(self, inequality: Inequality) -> float:
        """By how much the LP solution breaks an inequality; 0 or less if it holds."""
        if not isinstance(inequality, Inequality):
            raise TypeError(f"node.violation() takes an inequality, not {inequality!r}")
        return float(Rows([Row.of(inequality, self.problem)], self.problem).violation(self._solution)[0])

    def reduced_cost(self, route: Route) -> float:
        return float(self._duals.costs.of(Routes.of([route], self.problem._network))[0])

    def probe(self, candidate: Candidate, pricing_rounds: int = 0) -> tuple[float, ...]:
        """For a scorer: how far each child's LP lies above this node's after so many rounds of pricing."""
        return self._engine.brancher.probe(self, candidate, pricing_rounds)

    def pseudo_costs(self, candidate: Candidate) -> tuple[float, ...] | None:
        """For a scorer: each child's gain as past branchings and probes on this candidate predict it, if any."""
        return self._engine.brancher.history.predict(candidate)
