"""A valid inequality with few terms and small integer coefficients, which cuts off some LP solutions.

The plans are known only through an oracle. So each search proposes the best inequality that the known plans keep, and
the oracle either proves it or gives another plan. Only the last search, in integers, decides validity.
"""

from contextlib import suppress

import numpy as np

from bnp.discovery.pairs import of_few_terms
from bnp.mip import Effort, Program, solve
from bnp.mip.growing import Growing
from bnp.params.discovery import Discovering
from bnp.polytope.hull import Hull
from bnp.polytope.oracle import Halfspace
from bnp.verify.plans import TUNING
from pricing.arrays import Floats, Ints

_GRID = 300
"""An LP's weights go to the oracle as integers of up to this size."""
_LARGEST_NORM = 1e4
"""Weights whose sizes must add up to more, to put the solutions 1 beyond all plans, only amplify rounding errors."""


class Inseparable(Exception):
    """The sign that a mixture of plans gives each term the same value as a mixture of the solutions does."""


def separate(hull: Hull, prices: Floats, solutions: Floats, params: Discovering) -> Halfspace | None:
    """An inequality that all plans keep, and that each row of `solutions` breaks. Raises Inseparable.

    None if it finds only inequalities with too large a coefficient, or that cut off too little.
    """
    hull.maximum(np.zeros(hull.size, int))
    if (plain := of_few_terms(hull, prices, solutions, params)) is not None:
        return plain
    support = _support(hull, prices, solutions, params)
    for terms in (_without_needless(hull, solutions, support, params), support):
        if (found := _in_integers(hull.only(terms), solutions[:, terms], params)) is not None:
            weights = np.zeros(hull.size, int)
            weights[terms] = found.weights
            return Halfspace(weights, found.bound)
    return None


def _support(hull: Hull, prices: Floats, solutions: Floats, params: Discovering) -> Ints:
    """Few terms in which the solutions can be cut off, the least important first, by reweighted 1-norms."""
    weights = _least_norm(hull, prices, solutions, params)
    for _ in range(params.reweightings):
        sizes = np.abs(weights) / np.abs(weights).max()
        weights = _least_norm(hull, prices / (sizes + 0.5), solutions, params)
    used = np.flatnonzero(np.abs(weights) > 1e-7)
    return used[np.argsort(np.abs(weights[used]) / prices[used], kind="stable")]


def _without_needless(hull: Hull, solutions: Floats, support: Ints, params: Discovering) -> Ints:
    """The terms that are left once each has been dropped without which the solutions can still be cut off."""
    for term in support.tolist():
        rest = support[support != term]
        with suppress(Inseparable):
            _least_norm(hull.only(rest), np.ones(len(rest)), solutions[:, rest], params)
            support = rest
    return support


def _least_norm(hull: Hull, prices: Floats, solutions: Floats, params: Discovering) -> Floats:
    """The weights of least priced 1-norm that put each solution about 1 beyond all plans. Raises Inseparable."""
    centre = solutions[0]
    lp = Growing()
    lp.columns(np.tile(prices, 2), 0, np.inf)
    lp.columns(np.zeros(1), -np.inf, np.inf)  # the right side, less the weighted sum at the centre

    def add(points: Floats | Ints, sign: int, margin: float) -> None:
        steps = sign * (points - centre)
        table = np.column_stack([steps, -steps, np.full(len(points), -sign)])
        row, column = np.nonzero(np.abs(table) > 1e-9)
        lp.rows(np.full(len(points), margin), np.inf, (row, column, table[row, column]))

    add(solutions, 1, 1.0)
    waiting = np.ones(0, bool)
    while True:
        optimum = lp.solve()
        if optimum is None or optimum.cost > _LARGEST_NORM:
            raise Inseparable
        weights: Floats = optimum.values[: hull.size] - optimum.values[hull.size : -1]
        least = float((solutions @ weights).min())
        if (hull.points @ weights).max() < least - 0.5:
            scale = _GRID / np.abs(weights).max()
            rounded = (scale * weights).round().astype(int)
            known = int((hull.points @ rounded).max())
            halfway = ((solutions @ rounded).min() + known) / 2
            if hull.holds(Halfspace(rounded, max(int(halfway), known)), seeks_furthest=True):
                return weights
        waiting = np.append(waiting, np.ones(len(hull.points) - len(waiting), bool))
        excess = np.where(waiting, hull.points @ weights - (least - 1), 0)
        worst = np.argsort(-excess)[: params.plans_per_round]
        worst = worst[excess[worst] > 1e-6]
        if not len(worst):  # the plan that broke the rounded weights keeps the true ones
            return weights
        waiting[worst] = False
        add(hull.points[worst], -1, 0.0)


def _in_integers(hull: Hull, solutions: Floats, params: Discovering) -> Halfspace | None:
    """The valid inequality with the least sum of integer coefficients, if there is one with small ones."""
    largest = params.largest_coefficient
    while True:
        points = np.unique(hull.points, axis=0)
        origin = points[0]
        program = Program()
        weights = program.columns(np.zeros(hull.size), -largest, largest)
        sizes = program.columns(np.ones(hull.size), 0, largest, whole=False)
        reach = largest * np.abs(points - origin).sum(axis=1).max()
        bound = program.columns(0.0, 0, reach)
        for sign in (1, -1):
            rows = program.rows(0, np.inf, hull.size)
            program.put(rows, sizes, 1.0)
            program.put(rows, weights, sign)
        for rows, steps in (
            (program.rows(-np.inf, 0, len(points)), points - origin),
            (program.rows(params.violation, np.inf, len(solutions)), (solutions - origin).round(7)),
        ):
            program.put(rows[:, None], weights, steps)
            program.put(rows, bound, -1.0)
        values = solve(program, Effort(nodes=params.integer_nodes, tuning=TUNING)).values
        if values is None:
            return None
        found = values[weights].round().astype(int)
        inequality = Halfspace(found, int((points @ found).max()))
        if hull.holds(inequality, seeks_furthest=True):
            return inequality.reduced()
