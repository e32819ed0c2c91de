"""The cap on workers under side constraints, which may ask for more workers than the people need.

A community's cap is enough if a plan with more workers there can always be *trimmed*: lose one of them, its visit, and
the stop or the day if that leaves it empty. Own variables keep their values. Where that might break a side
constraint or worsen the objective, the cap is all that leaders can visit there.
"""

import math
from collections.abc import Sequence

import numpy as np

from bnp.model.master import Master
from bnp.model.rows import Row
from pricing.arrays import Floats, Ints, Mask
from pricing.terms import Edge, Km, One, Rounded, Same, Term, Visits, least, marks


def most_workers(master: Master, rows: Sequence[Row], objective: Row | None = None, asked: Ints | int = 0) -> Ints:
    """ȳ such that any plan that keeps the rows can be trimmed to it, keeps them still, and is no worse."""
    problem = master.problem
    most, supply = problem.most_workers, problem.parameters.work_days * problem.day_visits.sum(axis=0)
    supply = np.minimum(supply, problem.allowed_workers)
    sides = [(row, *side) for row in rows for side in ((1, row.low), (-1, -row.high)) if math.isfinite(side[1])]
    limits, wanted = master.limits(), asked + np.zeros(master.size)
    for row, sign, need in sides + ([(objective, -1, math.inf)] if objective else []):
        wanted = np.maximum(wanted, _enough(master, limits, row, sign, need))
    return np.maximum(most, np.minimum(wanted, supply).astype(int))


def _enough(master: Master, limits: tuple[Floats, Floats], row: Row, sign: int, need: float) -> Floats:
    """For `sign * row >= need`, the workers of each community above which trimming is safe; perhaps infinity."""
    size, coefficients = master.size, sign * row.coefficients
    gain, own = np.zeros(size), row.variables < size
    """What each worker, with its visit, adds to the row for certain."""
    gain[row.variables[own]] = coefficients[own]
    rest = np.minimum(*(coefficients * ends[row.variables] for ends in limits))[~own].sum()
    harmed = np.zeros(size, bool)
    for (term, *_), factor in row.terms:
        if type(term) is Visits and term.bases is None:
            gain += sign * factor * master.layers.summed(marks(term.places, master.network.size)[:-1])
        else:
            harmed |= master.layers.summed(_may_fall(term, sign * factor, master)) > 0
            rest = -math.inf if least(term, sign * factor, master.network) < 0 else rest
    enough = np.where(harmed | (gain > 0), math.inf, 0)
    if gain.min() >= 0:  # then so many workers in one place meet the row, whatever else the plan does
        enough[gain > 0] = np.ceil((need - rest) / gain[gain > 0])
    return np.maximum(enough, 0)


def _may_fall(term: Term, factor: float, master: Master) -> Mask:
    """The network's stops where trimming a visit may lower `factor` times what its route counts for."""
    size, falls = master.network.size, factor > 0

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
                where |= _may_fall(part, factor * weight, master)
        case _:
            where = np.ones(size, bool)
    return where & master.network.reached_from(at(term.bases))
