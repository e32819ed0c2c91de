"""The cap on workers under side constraints, which may ask for more workers than the people need.

A community's cap is enough if a plan with more workers there can always be *trimmed*: lose one of them, its visit, and
the stop or the day if that leaves it empty. That never costs more. Where it might break a side constraint, the cap is
all that leaders can visit there.
"""

import math
from collections.abc import Sequence

import numpy as np

from bnp.model.problem import Problem
from bnp.model.rows import Row
from pricing.arrays import Floats, Ints, Mask
from pricing.terms import Edge, Km, One, Rounded, Same, Term, Visits, least, marks


def most_workers(problem: Problem, rows: Sequence[Row]) -> Ints:
    """ȳ such that any plan that keeps the rows can be trimmed to it, and still keeps them."""
    supply = problem.parameters.work_days * problem.day_visits.sum(axis=0)
    most = problem.most_workers
    for row in rows:
        for sign, need in ((1, row.low), (-1, -row.high)):
            if math.isfinite(need):
                most = np.maximum(most, np.minimum(_enough(problem, row, sign, need), supply).astype(int))
    return most


def _enough(problem: Problem, row: Row, sign: int, need: float) -> Floats:
    """For `sign * row >= need`, the workers of each community above which trimming is safe; perhaps infinity."""
    size, coefficients = problem.size, sign * row.coefficients
    gain, own = np.zeros(size), row.variables < size
    """What each worker, with its visit, adds to the row for certain."""
    gain[row.variables[own]] = coefficients[own]
    rest = np.minimum(coefficients[~own], 0).sum()  # leaders and assignments are at most 1
    harmed = np.zeros(size, bool)
    for (term, *_), factor in row.terms:
        if type(term) is Visits and term.bases is None:
            gain += sign * factor * marks(term.places, size)[:-1]
        else:
            harmed |= _may_fall(term, sign * factor, problem)
            rest = -math.inf if least(term, sign * factor, problem._network) < 0 else rest
    enough = np.where(harmed | (gain > 0), math.inf, 0)
    if gain.min() >= 0:  # then so many workers in one place meet the row, whatever else the plan does
        enough[gain > 0] = np.ceil((need - rest) / gain[gain > 0])
    return np.maximum(enough, 0)


def _may_fall(term: Term, factor: float, problem: Problem) -> Mask:
    """The communities where trimming a visit may lower `factor` times what its route counts for."""
    size, falls = problem.size, factor > 0

    def at(places: frozenset[int] | None) -> Mask:
        return marks(places, size)[:-1]

    match term:
        case One() | Km():
            where = np.full(size, falls)
        case Visits(places):  # `serves` too
            where = at(places) & falls
        case Edge(one, other):  # dropping any other stop may bring these two together
            where = at(frozenset([one, other])) == falls
        case Same(route):  # a longer route may be trimmed to this one
            where = at(frozenset(route.stops)) | (not falls)
        case Rounded(parts):  # a day that is left empty loses what the constant alone rounds to
            where = np.full(size, factor * term.rounded(np.array(term.constant)) > 0)
            for part, weight in parts:
                where |= _may_fall(part, factor * weight, problem)
        case _:
            where = np.ones(size, bool)
    return where & (problem.day_visits[at(term.bases)] > 0).any(axis=0)
