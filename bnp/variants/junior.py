from collections.abc import Iterator

import numpy as np

from bnp.plugins import Expr, Inequality, Problem, covers, option, total, variable, workers


class Junior:
    """Any worker may be a junior, who costs less, and covers fewer people or less far."""

    def __init__(
        self, salary: float | None = None, max_population: float | None = None, coverage_radius: float | None = None
    ) -> None:
        """Each is the instance's own unless it is given."""
        self.given = {"salary": salary, "max_population": max_population, "coverage_radius": coverage_radius}

    def adds_to_cost(self, problem: Problem) -> Expr:
        salary = problem.parameters.worker_salary
        juniors = workers() - total(_seniors(problem, i) for i in range(problem.size))
        return (self._option("salary", salary) - salary) * juniors

    def side_constraints(self, problem: Problem) -> Iterator[Inequality]:
        p = problem.parameters
        share = self._option("max_population", p.max_population) / p.max_population
        beyond = problem.distance > self._option("coverage_radius", p.coverage_radius) * (1 + 1e-13) + 1e-9
        for i, theirs in enumerate(problem.can_cover):
            seniors, far = _seniors(problem, i), np.flatnonzero(theirs & beyond[i])
            yield seniors <= workers(i)
            yield _load(problem, i, np.flatnonzero(theirs)) <= seniors + share * (workers(i) - seniors)
            if len(far):
                yield _load(problem, i, far) <= seniors
            yield from (covers(i, j) <= seniors for j in far)

    def _option(self, name: str, usual: float) -> float:
        return option(f"junior.{name}", usual if self.given[name] is None else self.given[name], 0, usual)


def _seniors(problem: Problem, i: int) -> Expr:
    """Counting these, not the juniors, needs no limit on the workers."""
    return variable(f"seniors[{problem.ids[i]}]", 0, problem.most_workers[i], whole=True)


def _load(problem: Problem, host: int, communities: np.ndarray) -> Expr:
    return total(problem.load[j] * covers(host, j) for j in communities.tolist())
