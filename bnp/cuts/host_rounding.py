from collections.abc import Iterator
from functools import partial

import numpy as np

from bnp.cuts.rounding import weighted
from bnp.plugins import Inequality, Node, covers, separator, workers
from pricing.arrays import Floats, Ints, Mask

_UNITS = 21_000
"""Loads are rounded down to these parts of a worker, which loses nothing at the usual capacities."""
_MOST_LOAD = 1e6
_PARTS, _COMMUNITIES, _SETS, _FLIPS = 12, 16, 1000, 3


@separator(priority=47)
def host_rounding(node: Node, violation: float = 0.04, most: int = 30, hosts: int = 3) -> Iterator[Inequality]:
    """Mixed-integer rounding of the load that a few hosts carry."""
    problem = node.problem
    sets = _neighbours(node.x, hosts)
    sets = sets[np.abs(sets @ node.y % 1 - 0.5) < 0.48]
    if not len(sets) or problem.load.sum() > _MOST_LOAD:
        return
    units, shares = np.floor(problem.load * _UNITS + 1e-7).astype(np.int64), sets @ node.x
    near = np.argsort(-shares, axis=1, kind="stable")[:, : min(_COMMUNITIES, (shares > 0).sum(axis=1).max())]
    assumed, least = _best_assumption(units[near], np.take_along_axis(shares, near, axis=1))
    excess = least - sets @ node.y
    ranking = np.argsort(-excess / np.sqrt(sets.sum(axis=1)), kind="stable")
    for k in ranking[excess[ranking] > violation][: max(most, problem.size // 3)]:
        theirs = np.isin(range(problem.size), near[k, assumed[k]])
        need, weights = _rounded(units, theirs)
        signed = np.where(theirs, -weights, weights) * problem.can_cover[sets[k]].any(axis=0)
        covered = weighted(signed, partial(covers, sets[k]))
        yield _PARTS * workers(sets[k]) >= _PARTS * int(need) + covered + weights[theirs].sum()


def _neighbours(x: Floats, most: int) -> Mask:
    """Sets of up to `most` hosts that are linked by the communities which they share."""
    partly = ((x > 1e-4) & (x < 1 - 1e-4)).astype(float)
    linked = partly @ partly.T
    levels = [np.eye(len(x), dtype=bool)[x.any(axis=1)]]
    for _ in range(most - 1):
        parent, host = np.nonzero((levels[-1] @ linked > 0) & ~levels[-1])
        grown = levels[-1][parent]
        grown[np.arange(len(grown)), host] = True
        distinct = list({members.tobytes(): k for k, members in enumerate(grown)}.values())
        levels.append(grown[distinct[:: 1 + len(distinct) // _SETS]])
    return np.vstack(levels)


def _rounded(units: Ints, theirs: Mask) -> tuple[Ints, Ints]:
    """The workers for the communities `theirs`, and the twelfths of a worker that each one adds by coming or going."""
    load = (units * theirs).sum(axis=-1, keepdims=True)
    idle = -load % _UNITS
    whole, rest = np.divmod(np.where(theirs, -units, units), _UNITS)
    return ((load + idle) // _UNITS)[..., 0], _PARTS * whole + _PARTS * np.maximum(rest - idle, 0) // (_UNITS - idle)


def _best_assumption(units: Ints, shares: Floats) -> tuple[Mask, Floats]:
    """For each set of hosts, the communities to assume theirs, and the workers that its cut then asks for."""
    theirs, every = shares > 0.5, np.arange(len(shares))
    flips = np.eye(shares.shape[1] + 1, shares.shape[1], -1, dtype=bool)
    for _ in range(_FLIPS):
        tried = theirs[:, None] ^ flips
        need, weights = _rounded(units[:, None], tried)
        asked = need + (weights * np.abs(tried - shares[:, None])).sum(axis=2) / _PARTS
        best = asked.argmax(axis=1)
        theirs = tried[every, best]
    return theirs, asked[every, best]
