import math
from collections.abc import Iterable, Iterator

import numpy as np

from bnp.plugins import Expr, Inequality, Node, Problem, covers, leaders, option, total, variable, workers


class Junior:
    """Any worker may be a junior, who costs less, and covers fewer people or less far."""

    priority, knows = 110, ("staff", "clinics", "budget", "seasons")

    def __init__(self, salary: float = math.inf, max_population: float = math.inf, coverage_radius: float = math.inf):
        """Each is the instance's own unless it is given."""
        self.given = {"salary": salary, "max_population": max_population, "coverage_radius": coverage_radius}

    def adds_to_cost(self, problem: Problem) -> Expr:
        """The variables count the seniors, who need never be more than `most_workers`. Juniors may be."""
        most, salary = problem.most_workers, problem.parameters.worker_salary
        self.seniors = [variable(f"seniors[{name}]", 0, most[i], whole=True) for i, name in enumerate(problem.ids)]
        return (self._option("salary", salary) - salary) * (workers() - total(self.seniors))

    def side_constraints(self, problem: Problem) -> Iterator[Inequality]:
        p = problem.parameters
        share = self._option("max_population", p.max_population) / p.max_population
        beyond = problem.instance.distances > self._option("coverage_radius", p.coverage_radius) * (1 + 1e-13) + 1e-9
        for i, seniors in enumerate(self.seniors):
            loads = {j: problem.load[j] * covers(i, j) for j in np.flatnonzero(problem.can_cover[i]).tolist()}
            yield seniors <= workers(i)
            yield total(loads.values()) <= seniors + share * (workers(i) - seniors)
            if far := [j for j in loads if beyond[i, j]]:
                yield total(loads[j] for j in far) <= seniors
                yield from (covers(i, j) <= seniors for j in far)

    def branch(self, node: Node) -> Iterable[Expr]:
        """The leaders, then the workers and seniors of the district."""
        for counts in [leaders()], [workers(), total(self.seniors)]:
            if split := [count for count in counts if 1e-3 < node.value(count) % 1 < 1 - 1e-3]:
                return split
        return []

    def _option(self, name: str, usual: float) -> float:
        return option(f"junior.{name}", usual if self.given[name] == math.inf else self.given[name], 0, usual)
