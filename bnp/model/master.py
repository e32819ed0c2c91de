"""The variables of the master problem."""

import math
from functools import cached_property

import numpy as np

from bnp.model.loads import staff
from bnp.model.problem import Problem
from pricing.arrays import Floats, add_up
from pricing.network import Network
from pricing.routes import Route
from pricing.samples import some_routes

_SAMPLES = 48


class Master:
    """The variables y, w and x stand in one vector, in that order. Each route of the network is one more."""

    def __init__(self, problem: Problem, memory: float = math.inf) -> None:
        """`memory` is the bytes that a search for routes may take."""
        self.problem, self.size = problem, problem.size
        self.network = Network(problem.distance, problem.longest, memory)
        self.hosts, self.covered = np.nonzero(problem.can_cover)
        """The two ends of each x."""

    @cached_property
    def samples(self) -> list[Route]:
        """Some routes to try a term on."""
        return some_routes(self.network, self.problem.most_workers, _SAMPLES)

    def costs(self) -> Floats:
        p, size = self.problem.parameters, self.size
        return np.repeat(np.array([p.worker_salary, p.leader_salary, 0], float), [size, size, len(self.hosts)])

    def limits(self) -> tuple[Floats, Floats]:
        """A community that only one host can cover fixes that assignment, and some of the host's workers."""
        problem = self.problem
        forced = problem.can_cover.sum(axis=0)[self.covered] == 1
        load = add_up(self.hosts, problem.load[self.covered] * forced, self.size)
        lower = np.concatenate([staff(load), np.zeros(self.size), forced])
        return lower.astype(float), np.concatenate([problem.most_workers, np.ones(self.size + len(forced))])
