"""The fewest workers that cover a set of communities, with no thought of leaders."""

import math

import numpy as np

from bnp.domain.parameters import fewest_for
from bnp.mip import Effort
from bnp.model.loads import fewest_by_load, staff
from bnp.model.problem import Problem, frozen
from bnp.plugins import Cover
from bnp.runtime.run import Run
from bnp.search.covering import CoveringMip
from bnp.search.home_days import home_cover
from pricing.arrays import Floats, Ints, Mask, add_up

_TRY_ALL = 3000
"""Up to this many assignments, trying them all is quicker than a MIP."""
_NODES = 400


class Covers:
    """Keeps its answers. Communities are given in ascending order."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self.run = problem, run
        self._known: dict[bytes, Cover] = {}
        self._at_home: dict[tuple[int, int], Cover] = {}

    def quick(self, communities: Ints) -> Cover:
        problem, load = self.problem, self.problem.load[communities]
        hosts = _greedy(problem.can_cover[:, communities], load)
        return Cover(fewest_by_load(load, problem.area_of[communities]), frozen(hosts))

    def best(self, communities: Ints) -> Cover:
        areas, fewest, hosts = self.problem.area_of[communities], 0, communities.copy()
        for area in np.unique(areas):
            more, hosts[areas == area] = self._in_one_area(communities[areas == area])
            fewest += more
        return Cover(fewest, frozen(hosts))

    def at_home(self, area: int, weight: int) -> Cover:
        if (area, weight) not in self._at_home:
            members = self.problem.areas[area]
            self._at_home[area, weight] = home_cover(self.problem, members, weight, self.best(members), self.run)
        return self._at_home[area, weight]

    def _in_one_area(self, communities: Ints) -> Cover:
        if (key := communities.tobytes()) not in self._known:
            hosts = self.problem.hosts(communities)
            allowed = self.problem.can_cover[np.ix_(hosts, communities)]
            small = np.log(allowed.sum(axis=0)).sum() <= math.log(_TRY_ALL)
            fewest, chosen = (_try_all if small else self._by_mip)(allowed, self.problem.load[communities])
            self._known[key] = Cover(fewest, hosts[chosen])
        return self._known[key]

    def _by_mip(self, allowed: Mask, load: Floats) -> Cover:
        chosen = _greedy(allowed, load)
        best = int(staff(add_up(chosen, load)).sum())
        fewest = fewest_for(load.sum())
        if best == fewest:
            return Cover(fewest, chosen)
        with self.run.during("areas"):
            bound, better = CoveringMip(allowed, load).solve(Effort(best - 0.5, _NODES, gap=0.9), self.run)
        for hosts in better:
            chosen = min(chosen, hosts, key=lambda hosts: staff(add_up(hosts, load)).sum())
        return Cover(math.ceil(max(fewest, bound - 1e-4)), chosen)


def _try_all(allowed: Mask, load: Floats) -> Cover:
    chosen = np.zeros((1, 0), int)
    for column in allowed.T:
        options = np.flatnonzero(column)
        chosen = np.column_stack([np.repeat(chosen, len(options), axis=0), np.tile(options, len(chosen))])
    cells = chosen + len(allowed) * np.arange(len(chosen))[:, None]
    loads = add_up(cells.ravel(), np.tile(load, len(chosen)), len(chosen) * len(allowed))
    totals = staff(loads).reshape(len(chosen), -1).sum(axis=1)
    return Cover(int(totals.min()), chosen[totals.argmin()])


def _greedy(allowed: Mask, load: Floats) -> Ints:
    """Place the communities with the fewest choices first, each where it takes the fewest new workers."""
    chosen, carried = np.zeros(len(load), int), np.zeros(len(allowed))
    promise = allowed @ load
    for j in np.lexsort((-load, allowed.sum(axis=0))):
        options = np.flatnonzero(allowed[:, j])
        extra = staff(carried[options] + load[j]) - staff(carried[options])
        chosen[j] = options[np.lexsort((-promise[options], extra))[0]]
        carried[chosen[j]] += load[j]
    return chosen
