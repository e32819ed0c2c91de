"""The variables of the master problem."""

import math
from functools import cached_property
from typing import cast

import numpy as np

from bnp.model.expression import Expr, Own, Variable, cost, covers, km, leaders, spelt_out, workers
from bnp.model.linear import Linear
from bnp.model.loads import staff
from bnp.model.problem import Problem
from bnp.model.seasons import Layers
from pricing.arrays import Floats, Mask, add_up
from pricing.prepared import Prepared
from pricing.routes import Route
from pricing.samples import some_routes
from pricing.terms import Term

_SAMPLES = 48


class Master:
    """The variables y, w, x and the plug-ins' own stand in one vector, in that order. Each route is one more."""

    def __init__(self, problem: Problem, memory: float = math.inf) -> None:
        """`memory` is the bytes that a search for routes may take."""
        self.problem, self.size = problem, problem.size
        self.layers = Layers(problem, memory)
        self.network = self.layers.network
        """Routes and the terms of rows are in its numbers."""
        self.hosts, self.covered = np.nonzero(problem.can_cover)
        """The two ends of each x."""
        self.first_own = 2 * self.size + len(self.hosts)
        self.own: dict[Own, int] = {}
        """The place of each in the vector."""
        self._own_names: set[str] = set()
        self.whole: Mask = np.ones(self.first_own, bool)
        self.units: Floats = np.ones(self.first_own)
        """What 1 stands for in an LP, for each variable."""
        p = problem.parameters
        ridden = self.layers.mean([self.layers.laid(km(), own.season) for own in problem.seasons])
        self.weekly = p.worker_salary * workers() + p.leader_salary * leaders() + p.cost_per_km * ridden
        """What `cost()` stands for."""
        counts = [self.size, self.size, len(self.hosts)]
        salaries = np.repeat(np.array([p.worker_salary, p.leader_salary, 0], float), counts)
        riding = [(Prepared.of(cast(Term, t), self.network), p.cost_per_km * share) for t, share in ridden.summands()]
        self.cost = self.objective = Linear.of(self.network, salaries, riding)

    @cached_property
    def samples(self) -> list[Route]:
        """Some routes to try a term on."""
        return some_routes(self.network, self.layers.spread(self.problem.most_workers), _SAMPLES)

    @cached_property
    def too_large(self) -> Mask:
        """For each x, whether a community that may go uncovered takes more workers than leaders can visit at the host.

        An LP would else cover a trace of a city.
        """
        problem = self.problem
        supply = problem.parameters.work_days * problem.day_visits.sum(axis=0)
        unvisited: Mask = staff(problem.load)[self.covered] > supply[self.hosts]
        return unvisited & ~problem.must_cover[self.covered]

    @property
    def minimises_cost(self) -> bool:
        return self.objective is self.cost

    def spelt_out(self, expression: Expr, season: str | None = None) -> Expr:
        """As rows hold it. Its route terms count those of `season`, or are in the network's numbers already."""
        return spelt_out(self.laid(expression, season) if season else expression, self.problem.parameters, self.weekly)

    def laid(self, expression: Expr, season: str | None) -> Expr:
        """In the network's numbers, and in that season's hours. `cost()` stays, as it is the year's."""
        (own,) = (own for own in self.problem.seasons if own.season == season)
        return self.layers.laid(spelt_out(expression, own.parameters, cost()), season) if season else expression

    def expression_of(self, k: int) -> Expr:
        """The variable at this place of the vector."""
        if k >= self.first_own:
            return Variable(list(self.own)[k - self.first_own])
        if k >= 2 * self.size:
            return covers(self.hosts[k - 2 * self.size], self.covered[k - 2 * self.size])
        return workers(k) if k < self.size else leaders(k - self.size)

    def declare(self, expression: Expr) -> None:
        """Take in the own variables that it names."""
        for atom, _ in expression.summands():
            if isinstance(atom, Own) and atom not in self.own:
                if atom.name in self._own_names:
                    raise ValueError(f"two variables are named {atom.name!r}, and differ in their limits or their kind")
                self._own_names.add(atom.name)
                self.own[atom], self.whole = len(self.whole), np.append(self.whole, atom.whole)
                self.units = np.append(self.units, 1.0)

    def open_bases(self, upper: Floats) -> Mask:
        """Where a route may start under these upper limits, in the network's numbers."""
        y, w = upper[: 2 * self.size].reshape(2, -1) > 0
        return self.layers.spread(w & (y | self.problem.clinic))

    def limits(self) -> tuple[Floats, Floats]:
        """A community that must be covered and has one host fixes that assignment, and some of the host's workers."""
        problem = self.problem
        forced = (problem.must_cover & (problem.can_cover.sum(axis=0) == 1))[self.covered]
        load = add_up(self.hosts, problem.load[self.covered] * forced, self.size)
        own = np.array([(own.low, own.high) for own in self.own]).reshape(-1, 2)
        lower = np.concatenate([np.maximum(staff(load), problem.least_workers), problem.must_lead, forced, own[:, 0]])
        return lower, np.concatenate([problem.most_workers, problem.may_lead, ~self.too_large, own[:, 1]])
