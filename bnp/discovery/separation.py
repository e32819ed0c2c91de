"""A valid inequality with few terms and small integer coefficients, which cuts off some LP solutions.

The plans are known only through an oracle. So each search proposes the best inequality that the known plans keep, and
the oracle either proves it or gives another plan. Only the last search, in integers, decides validity.
"""

from contextlib import suppress

import numpy as np

from bnp.mip import Effort, Program, solve
from bnp.mip.growing import Growing
from bnp.polytope.hull import Hull
from bnp.polytope.oracle import Halfspace
from bnp.verify.plans import TUNING
from pricing.arrays import Floats, Ints

LEAST_VIOLATION = 0.02
"""By so much an inequality in its least integers must cut off each solution."""
_GRID = 300
"""An LP's weights go to the oracle as integers of up to this size."""
_REWEIGHTINGS = 2
_LARGEST_NORM = 1e4
"""Weights whose sizes must add up to more, to put the solutions 1 beyond all plans, only amplify rounding errors."""
_MOST_NODES = 2000
_PLAINNESS = 4
"""Among single terms, the price counts by this power, so that a plain term beats a slightly deeper cut."""
_PLANS_A_ROUND = 10
"""So many of the known plans that break an LP's weights join that LP at once."""


class Inseparable(Exception):
    """The sign that a mixture of plans gives each term the same value as a mixture of the solutions does."""


def separate(hull: Hull, prices: Floats, solutions: Floats, largest: int) -> Halfspace | None:
    """An inequality that all plans keep, and that each row of `solutions` breaks. Raises Inseparable.

    None if it finds only inequalities with a coefficient above `largest`, or that cut off too little.
    """
    hull.maximum(np.zeros(hull.size, int))
    if (single := _one_term(hull, prices, solutions)) is not None:
        return single
    support = _support(hull, prices, solutions)
    for terms in (_without_needless(hull, solutions, support), support):
        if (found := _in_integers(hull.only(terms), solutions[:, terms], largest)) is not None:
            weights = np.zeros(hull.size, int)
            weights[terms] = found.weights
            return Halfspace(weights, found.bound)
    return None


def _one_term(hull: Hull, prices: Floats, solutions: Floats) -> Halfspace | None:
    """The bound on one term that cuts off most for its price, if there is one."""
    while True:
        above = solutions.min(axis=0) - hull.points.max(axis=0)
        below = hull.points.min(axis=0) - solutions.max(axis=0)
        violation = np.maximum(above, below)
        if violation.max() < LEAST_VIOLATION:
            return None
        k = int((violation / prices**_PLAINNESS).argmax())
        weights = np.zeros(hull.size, int)
        weights[k] = 1 if above[k] > below[k] else -1
        bound = Halfspace(weights, int((hull.points @ weights).max()))
        if hull.holds(bound):
            return bound


def _support(hull: Hull, prices: Floats, solutions: Floats) -> Ints:
    """Few terms in which the solutions can be cut off, the least important first, by reweighted 1-norms."""
    weights = _least_norm(hull, prices, solutions)
    for _ in range(_REWEIGHTINGS):
        sizes = np.abs(weights) / np.abs(weights).max()
        weights = _least_norm(hull, prices / (sizes + 0.5), solutions)
    used = np.flatnonzero(np.abs(weights) > 1e-7)
    return used[np.argsort(np.abs(weights[used]) / prices[used], kind="stable")]


def _without_needless(hull: Hull, solutions: Floats, support: Ints) -> Ints:
    """The terms that are left once each has been dropped without which the solutions can still be cut off."""
    for term in support.tolist():
        rest = support[support != term]
        with suppress(Inseparable):
            _least_norm(hull.only(rest), np.ones(len(rest)), solutions[:, rest])
            support = rest
    return support


def _least_norm(hull: Hull, prices: Floats, solutions: Floats) -> Floats:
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
        worst = np.argsort(-excess)[:_PLANS_A_ROUND]
        worst = worst[excess[worst] > 1e-6]
        if not len(worst):  # the plan that broke the rounded weights keeps the true ones
            return weights
        waiting[worst] = False
        add(hull.points[worst], -1, 0.0)


def _in_integers(hull: Hull, solutions: Floats, largest: int) -> Halfspace | None:
    """The valid inequality with the least sum of integer coefficients, if there is one within `largest`."""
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
            (program.rows(LEAST_VIOLATION, np.inf, len(solutions)), (solutions - origin).round(7)),
        ):
            program.put(rows[:, None], weights, steps)
            program.put(rows, bound, -1.0)
        values = solve(program, Effort(nodes=_MOST_NODES, tuning=TUNING)).values
        if values is None:
            return None
        found = values[weights].round().astype(int)
        inequality = Halfspace(found, int((points @ found).max()))
        if hull.holds(inequality, seeks_furthest=True):
            return inequality.reduced()
