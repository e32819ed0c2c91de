"""Parts of large areas that need a known number of workers."""

from weakref import WeakKeyDictionary

import numpy as np

from bnp.plugins import Problem
from pricing.arrays import Ints, Mask

_LARGEST = 13
_known: WeakKeyDictionary[Problem, tuple[Mask, Ints]] = WeakKeyDictionary()


def pockets(problem: Problem) -> tuple[Mask, Ints]:
    """Sets of hosts, a row each, and the workers that they need for the communities that no other host can cover.

    The sets are the hosts of each community, the hosts of all that each host can cover, and each with staff.
    """
    if (problem := problem.seasons[0]) not in _known:
        found: dict[bytes, tuple[Mask, int]] = {}
        for area in problem.areas:
            cover = problem.can_cover[np.ix_(area, area)]
            sets = np.vstack([cover.T, cover @ cover.T])
            sets = np.vstack([sets, np.diag(problem.least_workers[area] > 0)])
            for hosts in sets[sets.any(axis=1) & (sets.sum(axis=1) < min(len(area), _LARGEST))]:
                inside = np.zeros(problem.size, bool)
                inside[area[hosts]] = True
                if inside.tobytes() not in found:
                    theirs = area[~cover[~hosts].any(axis=0)]
                    placed = problem.least_workers[inside].sum() - problem.least_workers[problem.hosts(theirs)].sum()
                    found[inside.tobytes()] = inside, problem.fewest_workers(theirs) + placed
        masks = np.array([inside for inside, _ in found.values()], bool).reshape(-1, problem.size)
        _known[problem] = masks, np.array([need for _, need in found.values()], int)
    return _known[problem]
