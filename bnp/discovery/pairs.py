"""A valid inequality of one or two terms, found by trying them all."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from bnp.params.discovery import Discovering
from bnp.polytope.hull import Hull
from bnp.polytope.oracle import Halfspace
from pricing.arrays import Floats, Ints


class _Sums(NamedTuple):
    """Left sides of inequalities. Each is a row of two terms and of their weights; the second weight may be 0."""

    terms: Ints
    weights: Ints
    at_solutions: Floats
    """Its least value among the LP solutions."""
    at_plans: Floats
    """Its greatest value among the plans so far."""

    @classmethod
    def of(cls, terms: Ints, weights: tuple[int, int], solutions: Floats) -> "_Sums":
        at_solutions = (solutions[:, terms] @ weights).min(axis=0)
        return cls(terms, np.broadcast_to(weights, terms.shape), at_solutions, np.full(len(terms), -np.inf))

    def after(self, points: Ints, violation: float) -> "_Sums":
        """Those that the solutions still exceed by `violation`, once their bounds admit these plans too."""
        sums = self
        for point in points:
            at_plans = np.maximum(sums.at_plans, (point[sums.terms] * sums.weights).sum(axis=1))
            is_left = sums.at_solutions - at_plans >= violation
            sums = _Sums(*(array[is_left] for array in sums._replace(at_plans=at_plans)))
        return sums


def of_few_terms(hull: Hull, prices: Floats, solutions: Floats, params: Discovering) -> Halfspace | None:
    """The bound on one term, or else on two, that cuts the solutions off furthest for its price; None if none does.

    The terms are in the order of their prices. Of two, one has the weight 1 or -1, and the other is among the cheapest.
    """
    for batches in (_singles(solutions), _pairs(solutions, params)):
        left = [sums.after(hull.points, params.violation) for sums in batches]
        if (found := _best_valid(_Sums(*map(np.concatenate, zip(*left))), hull, prices, params)) is not None:
            return found
    return None


def _singles(solutions: Floats) -> Iterator[_Sums]:
    terms = np.arange(solutions.shape[1]).repeat(2).reshape(-1, 2)
    for sign in (1, -1):
        yield _Sums.of(terms, (sign, 0), solutions)


def _pairs(solutions: Floats, params: Discovering) -> Iterator[_Sums]:
    size = solutions.shape[1]
    terms = np.argwhere(~np.eye(size, min(size, params.paired_terms), dtype=bool))
    for sign, other_sign, weight in product((1, -1), (1, -1), range(1, params.largest_coefficient + 1)):
        yield _Sums.of(terms, (sign, other_sign * weight), solutions)


def _best_valid(sums: _Sums, hull: Hull, prices: Floats, params: Discovering) -> Halfspace | None:
    """The oracle either proves the best of the sums, or gives a plan that weakens it and many others."""
    while len(sums.terms):
        efficacy = (sums.at_solutions - sums.at_plans) / np.linalg.norm(sums.weights, axis=1)
        price = (prices[sums.terms] * (sums.weights != 0)).sum(axis=1)
        best = int((efficacy / price**params.plainness).argmax())
        weights = np.zeros(hull.size, int)
        np.add.at(weights, sums.terms[best], sums.weights[best])
        inequality = Halfspace(weights, int(sums.at_plans[best]))
        known = len(hull.points)
        if hull.holds(inequality, seeks_furthest=True):
            return inequality
        sums = sums.after(hull.points[known:], params.violation)
    return None
