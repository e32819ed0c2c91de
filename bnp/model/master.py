"""The variables of the master problem."""

import math
from functools import cached_property

import numpy as np

from bnp.model.expression import Expr, Own, Variable, covers, km, leaders, spelt_out, workers
from bnp.model.linear import Linear
from bnp.model.loads import staff
from bnp.model.problem import Problem
from pricing.arrays import Floats, Mask, add_up
from pricing.network import Network
from pricing.routes import Route
from pricing.samples import some_routes

_SAMPLES = 48


class Master:
    """The variables y, w, x and the plug-ins' own stand in one vector, in that order. Each route is one more."""

    def __init__(self, problem: Problem, memory: float = math.inf) -> None:
        """`memory` is the bytes that a search for routes may take."""
        self.problem, self.size = problem, problem.size
        self.network = Network(problem.distance, problem.longest, memory)
        self.hosts, self.covered = np.nonzero(problem.can_cover)
        """The two ends of each x."""
        self.first_own = 2 * self.size + len(self.hosts)
        self.own: dict[Own, int] = {}
        """The place of each in the vector."""
        self._own_names: set[str] = set()
        self.whole: Mask = np.ones(self.first_own, bool)
        p = problem.parameters
        self.weekly = p.worker_salary * workers() + p.leader_salary * leaders() + p.cost_per_km * km()
        """What `cost()` stands for."""
        counts = [self.size, self.size, len(self.hosts)]
        salaries = np.repeat(np.array([p.worker_salary, p.leader_salary, 0], float), counts)
        self.cost = self.objective = Linear(self.network, salaries, p.cost_per_km)

    @cached_property
    def samples(self) -> list[Route]:
        """Some routes to try a term on."""
        return some_routes(self.network, self.problem.most_workers, _SAMPLES)

    @property
    def minimises_cost(self) -> bool:
        return self.objective is self.cost

    def spelt_out(self, expression: Expr) -> Expr:
        return spelt_out(expression, self.problem.parameters, self.weekly)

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

    def limits(self) -> tuple[Floats, Floats]:
        """A community that only one host can cover fixes that assignment, and some of the host's workers."""
        problem = self.problem
        forced = problem.can_cover.sum(axis=0)[self.covered] == 1
        load = add_up(self.hosts, problem.load[self.covered] * forced, self.size)
        lower = [staff(load), np.zeros(self.size), forced, np.array([own.low for own in self.own])]
        upper = [problem.most_workers, np.ones(self.size + len(forced)), np.array([own.high for own in self.own])]
        return np.concatenate(lower), np.concatenate(upper)
