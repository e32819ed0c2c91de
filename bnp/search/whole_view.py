"""A node of a component as a node of the whole problem, in which the other components keep their first plans."""

import math
from collections.abc import Callable, Iterable, MutableMapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from bnp.domain.plan_parts import joined
from bnp.errors import items
from bnp.model.expression import Communities, Inequality, marked
from bnp.model.numbering import Numbering
from bnp.model.problem import frozen
from bnp.node.active import Solved
from bnp.node.node_view import NodeView, Started
from bnp.node.searcher import Searcher
from bnp.plugins import Attempt, Candidate, NodeDuals, Plan, Route
from pricing.arrays import Floats


@dataclass(frozen=True)
class Rest:
    """The other components, as they were when the trees began."""

    plan: Plan
    cost: float
    bound: float


@dataclass(frozen=True, eq=False)
class _OuterCandidate(Candidate):
    """A component's candidate in the numbers of the whole."""

    inner: Candidate


class WholeView(NodeView):
    """A component's node in the numbers and the costs of the whole problem."""

    def __init__(self, whole: Searcher, inner: NodeView, numbering: Numbering, rest: Rest) -> None:
        self._inner = inner
        self._numbering = numbering
        self._rest = rest
        node, solution, duals = inner.solved
        given = replace(node.given, staff=node.given.staff.plus(*rest.plan.totals))
        outer = replace(node, given=given, bound=inner.bound + rest.cost, rounds=inner.round)
        super().__init__(whole, Solved(outer, numbering.outer_solution(solution), duals), inner.prober)

    @property
    def rng(self) -> "np.random.Generator":
        return self._inner.rng

    @property
    def incumbent(self) -> Plan | None:
        return self._joined(self._inner.incumbent)

    @property
    def upper_bound(self) -> float:
        return self._inner.upper_bound + self._rest.cost

    @property
    def lower_bound(self) -> float:
        return self._inner.lower_bound + self._rest.bound

    @property
    def work(self) -> float:
        return self._inner.work

    @property
    def counters(self) -> MutableMapping[str, float]:
        return self._inner.counters

    def checkpoint(self) -> None:
        self._inner.checkpoint()

    @cached_property
    def branchings(self) -> tuple[Inequality, ...]:
        return tuple(map(self._numbering.outer_inequality, self._inner.branchings))

    @cached_property
    def duals(self) -> NodeDuals:
        visits, days, rows = self._inner.duals
        numbering = self._numbering
        named = tuple((numbering.outer_inequality(inequality), dual) for inequality, dual in rows)
        return NodeDuals(frozen(numbering.outer_values(visits)), frozen(numbering.outer_values(days)), named)

    def reduced_cost(self, route: Route) -> float:
        if not self._numbering.has(route):
            return self.problem.parameters.cost_per_km * route.km
        return self._inner.reduced_cost(self._numbering.inner_route(route))

    def promising_routes(
        self, most: int, *, below: float = math.inf, most_workers: Floats | None = None, bases: Communities = None
    ) -> list[Route]:
        inner = self._inner.promising_routes(most, **self._inner_limits(below, most_workers, bases))
        return [*map(self._numbering.outer_route, inner), *self._numbering.rest.routes]

    def start_plan(
        self,
        routes: Iterable[Route],
        *,
        below: float = math.inf,
        most_workers: Floats | None = None,
        bases: Communities = None,
        nodes: int = 200,
    ) -> Started[Any]:
        inner = map(self._numbering.inner_route, filter(self._numbering.has, items("routes", routes, Route)))
        attempt = self._inner.start_plan(list(inner), nodes=nodes, **self._inner_limits(below, most_workers, bases))
        return attempt.then(self._joined)

    def start_work(self, search: Callable[[Callable[[float], None]], Plan | None]) -> Attempt:
        return self._inner.start_work(search)

    def outer_candidate(self, candidate: Candidate) -> Candidate:
        children = tuple(tuple(map(self._numbering.outer_inequality, child)) for child in candidate.children)
        return _OuterCandidate(candidate.rule, children, candidate.distances, candidate)

    def probe(self, candidate: Candidate, pricing_rounds: int = 0) -> tuple[float, ...]:
        return self._inner.probe(cast(_OuterCandidate, candidate).inner, pricing_rounds)

    def pseudo_costs(self, candidate: Candidate) -> tuple[float, ...] | None:
        return self._inner.pseudo_costs(cast(_OuterCandidate, candidate).inner)

    def _inner_limits(self, below: float, most_workers: Floats | None, bases: Communities) -> dict[str, Any]:
        members = self._numbering.members
        size = self.problem.size
        most = None if most_workers is None else np.broadcast_to(most_workers, size)[members]
        return {"below": below - self._rest.cost, "most_workers": most, "bases": marked(bases, size)[members]}

    def _joined(self, plan: Plan | None) -> Plan | None:
        return plan and joined([plan, self._rest.plan], self.problem.ids)
