"""The covering half of the model: y, x, and constraints (2), (3), (9) and (11)."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from pyscipopt import quicksum

from bnp.domain.parameters import EPS
from bnp.mip.grid import whole_rows
from bnp.paper.coverage import Hosts, catchments, hosted_workers, workers_for
from bnp.paper.scip import Scip, Values


class Covering:
    """Covers the communities in `covers`, which lists those that each may cover. A worker costs `salary`.

    SCIP's tolerance would let a worker cover a millionth too many people. So (3) holds only whole numbers, rounded
    down where the data are finer, and `optimize` cuts off the few overloads that the rounding lets through.
    """

    def __init__(self, scip: Scip, covers: Mapping[int, Sequence[int]], salary: float) -> None:
        self.scip, self.instance, model = scip, scip.run.instance, scip.model
        self.most = hosted_workers(self.instance, covers)
        self.y = {i: model.addVar(vtype="I", ub=most, obj=salary) for i, most in self.most.items()}
        self.x: dict[tuple[int, int], Any] = {}
        loads, offers = self.instance.population / self.instance.parameters.max_population, defaultdict(list)
        for i, covered in covers.items():
            scip.run.checkpoint()
            ((steps, _, spare),) = whole_rows(np.append(loads[list(covered)], -1), -math.inf, 2 * EPS, inward=False)
            people, capacity = dict(zip(covered, steps.tolist())), -float(steps[-1])
            for j in covered:
                self.x[i, j] = model.addVar(vtype="B")
                offers[j].append(self.x[i, j])
                if math.ceil(people[j] / capacity) < self._workers([j]):
                    self.require(i, [j])
            model.addCons(quicksum(people[j] * self.x[i, j] for j in covered) <= capacity * self.y[i] + spare)  # (3)
        for choices in offers.values():
            model.addCons(quicksum(choices) == 1)  # (2)

    def _workers(self, covered: Sequence[int]) -> int:
        return workers_for(self.instance.population[list(covered)], self.instance.parameters)

    def require(self, host: int, covered: Sequence[int]) -> None:
        """A host that covers all of these communities has the workers for them."""
        all_covered = quicksum(self.x[host, j] for j in covered) - len(covered) + 1
        self.scip.model.addCons(self._workers(covered) * all_covered <= self.y[host])

    def optimize(self, found: Callable[[Hosts, Values], None], solve: Callable[[Callable[[Values], None]], str]) -> str:
        """Call `solve` until it ends without an overloaded worker. `found` hears of the true solutions only."""
        overloads: set[tuple[int, tuple[int, ...]]] = set()
        cut: set[tuple[int, tuple[int, ...]]] = set()

        def examine(values: Values) -> None:
            hosts = {j: i for (i, j), variable in self.x.items() if values(variable)}
            broken = [(i, tuple(js)) for i, js in catchments(hosts).items() if self._workers(js) > values(self.y[i])]
            if broken:
                overloads.update(broken)
                self.scip.interrupt()
            else:
                found(hosts, values)

        while True:
            status = solve(examine)
            if not overloads:
                return status
            if overloads <= cut:
                self.scip.run.stop("error", "the populations are too large for SCIP to count their workers exactly")
            self.scip.run.checkpoint()
            self.scip.model.freeTransform()
            for host, covered in sorted(overloads - cut):
                self.require(host, covered)
            cut |= overloads
            overloads.clear()

    def encode(self, hosts: Hosts, workers: Mapping[int, int]) -> Iterator[tuple[Any, int]]:
        """The variables that are not 0 in a solution, with their values."""
        yield from ((self.x[i, j], 1) for j, i in hosts.items())
        yield from ((self.y[i], count) for i, count in workers.items())
