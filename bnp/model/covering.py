"""The fewest workers that cover a set of communities, with no thought of leaders."""

import math
from typing import NamedTuple

import numpy as np

from bnp.domain.parameters import fewest_for
from bnp.mip import highs
from bnp.mip.program import Effort, Program
from bnp.model.loads import capacity, overload, staff
from bnp.runtime.run import Run
from pricing.arrays import Floats, Ints, Mask, add_up

_TRY_ALL = 3000
"""Up to this many assignments, trying them all is quicker than a MIP."""
_NODES = 400
_ROUNDS = 40
"""How often a MIP is solved again because its solution overloads a host."""


class Cover(NamedTuple):
    fewest: int
    """A proven lower bound."""
    hosts: Ints
    """The host of each community in the best assignment found."""


def components(linked: Mask) -> Ints:
    """Number the connected components of a graph, in the order of their first members."""
    linked = linked | linked.T
    label = np.full(len(linked), -1)
    count = 0
    for seed in range(len(linked)):
        if label[seed] < 0:
            front = np.array([seed])
            while len(front):
                label[front] = count
                front = np.flatnonzero(linked[front].any(axis=0) & (label < 0))
            count += 1
    return label


class Covering:
    def __init__(self, can_cover: Mask, load: Floats, run: Run) -> None:
        self.can_cover, self.load, self.run = can_cover, load, run
        self._known: dict[bytes, Cover] = {}

    def solve(self, communities: Ints) -> Cover:
        key = communities.tobytes()
        if key not in self._known:
            hosts = np.flatnonzero(self.can_cover[:, communities].any(axis=1))
            allowed = self.can_cover[np.ix_(hosts, communities)]
            small = np.log(allowed.sum(axis=0)).sum() <= math.log(_TRY_ALL)
            fewest, chosen = (self._try_all if small else self._by_mip)(allowed, self.load[communities])
            self._known[key] = Cover(fewest, hosts[chosen])
        return self._known[key]

    def fewest_by_load(self, area_of: Ints) -> int:
        """A lower bound on all workers that takes no search."""
        return sum(map(fewest_for, np.bincount(area_of, self.load).tolist()))

    def quick(self) -> Ints:
        """An assignment of every community, found without a MIP."""
        return _greedy(self.can_cover, self.load)

    def _try_all(self, allowed: Mask, load: Floats) -> Cover:
        chosen = np.zeros((1, 0), int)
        for column in allowed.T:
            options = np.flatnonzero(column)
            chosen = np.column_stack([np.repeat(chosen, len(options), axis=0), np.tile(options, len(chosen))])
        cells = chosen + len(allowed) * np.arange(len(chosen))[:, None]
        loads = add_up(cells.ravel(), np.tile(load, len(chosen)), len(chosen) * len(allowed))
        totals = staff(loads).reshape(len(chosen), -1).sum(axis=1)
        return Cover(int(totals.min()), chosen[totals.argmin()])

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


class CoveringMip:
    """The MIP for the fewest workers, with its columns y, and x in the order of `allowed`."""

    def __init__(self, allowed: Mask, load: Floats) -> None:
        self.allowed, self.load = allowed, load
        self.host, self.covered = host, covered = np.nonzero(allowed)
        self.program = program = Program()
        self.y = y = program.columns(1.0, 0, staff(allowed @ load))
        self.x = x = program.columns(np.zeros(len(host)), 0, 1)
        program.put(program.rows(1, 1, len(load))[covered], x, 1.0)
        weights, spare = zip(*(capacity(load[theirs]) for theirs in allowed))
        enough = program.rows(-np.inf, spare)
        program.put(enough[host], x, np.concatenate(weights))
        program.put(enough, y, -1.0)
        link = program.rows(-np.inf, 0, len(x))
        program.put(link, x, staff(load)[covered])
        program.put(link, y[host], -1.0)

    def solve(self, effort: Effort, run: Run) -> tuple[float, list[Ints]]:
        """A lower bound, and the assignments met on the way to it.

        The solver sees loads that are rounded down. Each overload that this lets through gets a row against it.
        """
        bound, met = -math.inf, list[Ints]()
        for _ in range(_ROUNDS):
            outcome = highs.solve(self.program, effort, run)
            run.checkpoint()
            bound = max(bound, outcome.bound)
            if outcome.values is None:
                break
            used = np.flatnonzero(outcome.values[self.x])
            met.append(hosts := self.host[used[np.argsort(self.covered[used])]])
            overloaded = np.flatnonzero(staff(add_up(hosts, self.load, len(self.y))) > outcome.values[self.y])
            if not len(overloaded) or not outcome.finished:
                break
            for host in overloaded:
                self._forbid_overload(np.flatnonzero(hosts == host))
        return bound, met

    def _forbid_overload(self, group: Ints) -> None:
        relief, spare = overload(self.load[group])
        for host in np.flatnonzero(self.allowed[:, group].all(axis=1)):
            row = self.program.rows(-np.inf, spare)
            self.program.put(row, self.x[(self.host == host) & np.isin(self.covered, group)], relief)
            self.program.put(row, self.y[host], -1.0)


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
