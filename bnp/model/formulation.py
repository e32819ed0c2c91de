"""The rows that define the problem."""

import math

import numpy as np

from bnp.model.covering import staff
from bnp.model.expression import based, covers, visits, workers
from bnp.model.expression import leaders as leaders_at
from bnp.model.problem import Problem
from bnp.model.rows import Row
from bnp.model.solution import Solution, variable_limits


def placing_rows(problem: Problem) -> list[Row]:
    """The rows on workers, leaders and assignments alone, less those that the variables' limits imply."""
    size, load = problem.size, problem._covering.load
    hosts, covered = problem._hosts, problem._covered
    x = 2 * size + np.arange(len(hosts))
    need, lower = staff(load), variable_limits(problem)[0]
    rows = []

    def add(variables: list[int], coefficients: list[float], low: float, high: float) -> None:
        rows.append(Row(np.array(variables), np.array(coefficients, float), (), low, high))

    for i in range(size):
        theirs, mine = x[covered == i].tolist(), hosts == i
        if len(theirs) > 1:
            add(theirs, [1.0] * len(theirs), 1.0, 1.0)
        if lower[i] == 0:
            add([i, size + i], [-1.0, 1.0], -math.inf, 0.0)
        if load[covered[mine]].sum() > max(lower[i], need[covered[mine]].min()) and mine.sum() > 1:
            add([i, *x[mine].tolist()], [-1.0, *load[covered[mine]].tolist()], -math.inf, 0.0)
    for i, j, pair in zip(hosts.tolist(), covered.tolist(), x.tolist()):
        if need[j] > lower[i]:
            add([i, pair], [-1.0, need[j]], -math.inf, 0.0)
    return rows


def routing_rows(problem: Problem) -> list[Row]:
    """First a visit for each worker, then the days of each base."""
    days = problem.parameters.work_days
    return [Row.of(visits(j) == workers(j), problem) for j in range(problem.size)] + [
        Row.of(based(i) <= days * leaders_at(i), problem) for i in range(problem.size)
    ]


def overload_rows(solution: Solution) -> list[Row]:
    """Rows in whole numbers against hosts of a whole solution that are overloaded within a solver's tolerance."""
    problem, covered_by = solution.problem, solution.covered_by
    need = problem.workers_for(covered_by)
    rows = []
    for host in np.flatnonzero(need > np.round(solution.y)):
        group = np.flatnonzero(covered_by == host)
        rows.append(Row.of(workers(host) >= need[host] * (covers(host, group) - len(group) + 1), problem))
    return rows
