"""Side constraints may ask for more workers than the people need. ȳ then has to grow, or such plans would be missed."""

import math
from collections.abc import Sequence

import numpy as np

from bnp.model.problem import Problem
from bnp.model.rows import Row
from pricing.arrays import Floats, Ints
from pricing.terms import Edge, marks


def most_workers(problem: Problem, rows: Sequence[Row]) -> Ints:
    """ȳ such that any one community's workers could meet each row alone, up to all that leaders can visit there."""
    most = problem.most_workers.astype(float)
    supply = problem.parameters.work_days * problem.day_visits.sum(axis=0)
    while True:
        before = most
        for row in rows:
            for sign, need in ((1, row.low), (-1, -row.high)):
                if math.isfinite(need):
                    most = np.maximum(most, np.minimum(_wanted(problem, row, sign, need, most), supply))
        if (most == before).all():
            return most.astype(int)


def _wanted(problem: Problem, row: Row, sign: int, need: float, most: Floats) -> Floats:
    size, coefficients = problem.size, sign * row.coefficients
    need -= np.minimum(coefficients, 0) @ np.append(most, 1)[np.minimum(row.variables, size)]
    rate = np.zeros(size)  # the least that the row gains from each further worker, where it gains at all
    helps = (row.variables < size) & (coefficients > 0)
    rate[row.variables[helps]] = coefficients[helps]
    for (term, tally, is_tally, _), factor in row.terms:
        per_route = max(tally.shift // tally.divisor, 0)
        if is_tally:
            counts = np.ceil(tally.weight[:-1] / tally.divisor) + per_route
        else:
            counts = 2.0 * marks(frozenset([term.one, term.other] if isinstance(term, Edge) else []), size)[:-1]
        if sign * factor < 0:
            need -= sign * factor * (counts @ most)
        else:
            gain = sign * factor / tally.divisor
            rate = np.where(counts > 0, np.where(rate > 0, np.minimum(rate, gain), gain), rate)
    return np.where(rate > 0, np.ceil(need / np.maximum(rate, 1e-12) - 1e-9), 0)
