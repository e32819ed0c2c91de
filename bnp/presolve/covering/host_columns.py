"""A lower bound on the cost of a cover, by column generation. A column is a host with the communities that it covers.

The master asks that each community is covered, and that each host has at most one column. Pricing is a knapsack
problem for each host. The bound is Lagrangian: it is worked out from the duals, and holds whatever they are.
"""

import math
from typing import NamedTuple

import numpy as np

from bnp.mip.growing import Growing
from bnp.model.loads import simple_parts
from bnp.presolve.covering.packing import HostCost, Packing
from bnp.runtime.run import Run
from pricing.arrays import Floats, Ints

_ROUNDING = 1e-9
"""The share of a sum that is left to rounding errors."""
_PAYS = 1e-6
"""A column enters the master if its reduced cost is below minus this."""
_ITEM, _CELL, _ROW = 4e-6, 2e-9, 2e-5
"""The work of a round: for each item of a knapsack, for each of its cells, and for each row of the master."""


class _Column(NamedTuple):
    """A host with some communities."""

    host: int
    communities: Ints
    cost: float
    """What the host costs more with them than without."""


class _Knapsack:
    """The pricing problem of one host. Loads are rounded down to a grid, which only relaxes it."""

    def __init__(self, packing: Packing, host: int, cost: HostCost, most_cells: int) -> None:
        self.host = host
        self.communities = np.flatnonzero(packing.allowed[host])
        load = packing.load[self.communities]
        parts, off = simple_parts(load, 0.0)
        is_exact = off < 1e-6 and parts * load.sum() <= most_cells
        unit = 1 / parts if is_exact else load.sum() / most_cells
        self.sizes = np.floor(load / unit * (1 + _ROUNDING)).astype(int)
        carried = np.arange(self.sizes.sum() + 1) * unit * (1 - 2 * _ROUNDING)
        carried[0] = np.finfo(float).tiny  # even the least load takes a worker
        row = np.array([host])
        self.idle = float(packing.costs(cost, row, packing.least[row])[0])
        """What the host costs if it covers nobody."""
        self.costs = packing.costs(cost, row, packing.workers(row, carried)) - self.idle
        """What it costs more with each load of the grid."""

    def best(self, duals: Floats) -> _Column:
        """The column of least cost less duals; an empty one if none is below 0."""
        items = np.flatnonzero(duals[self.communities] > 0)
        worth = np.zeros(self.sizes[items].sum() + 1)
        is_taken = []
        for size, dual in zip(self.sizes[items].tolist(), duals[self.communities[items]].tolist()):
            with_item = worth[: len(worth) - size] + dual
            is_taken.append(with_item > worth[size:])
            np.maximum(with_item, worth[size:], out=worth[size:])
        reduced = self.costs[: len(worth)] - worth
        room = int(reduced.argmin())
        if reduced[room] >= 0:
            return _Column(self.host, items[:0], 0.0)
        cost = float(self.costs[room])
        taken = []
        for item, marks in zip(items[::-1], reversed(is_taken)):
            if room >= self.sizes[item] and marks[room - self.sizes[item]]:
                taken.append(item)
                room -= self.sizes[item]
        return _Column(self.host, self.communities[taken], cost)


class HostColumns:
    """Column generation for a cost whose values are integers."""

    def __init__(self, packing: Packing, cost: HostCost, run: Run) -> None:
        self._run = run
        self._params = run.options.params.covering
        self._size = len(packing.load)
        hosts = np.arange(len(packing.least))
        is_useful = packing.allowed.any(axis=1)
        self._knapsacks = [_Knapsack(packing, i, cost, self._params.knapsack_cells) for i in hosts[is_useful].tolist()]
        self._idle = float(packing.costs(cost, hosts, packing.least).sum())
        self._bound = -math.inf
        self._centre = packing.load * float(cost(packing.names[:1], np.ones(1, int))[0])
        """The duals of the best bound so far. At first, each community pays for its load."""

        self._lp = Growing()
        self._lp.rows(np.ones(self._size), np.inf, None)
        self._lp.rows(np.full(len(hosts), -np.inf), 1.0, None)
        every = np.arange(self._size)
        dearest = max(knapsack.costs[np.isfinite(knapsack.costs)].max(initial=0) for knapsack in self._knapsacks)
        self._lp.columns(np.full(self._size, dearest + 1), 0, np.inf, (every, every, np.ones(self._size)))

    def bound(self) -> float:
        """The Lagrangian bound, rounded up. Pricing ends once the LP shows that this will not rise."""
        self._add(self._price(self._centre))
        for _ in range(self._params.column_rounds):
            self._run.checkpoint()
            optimum = self._lp.solve()
            self._run.spend_on_mips(_ROW * self._size)
            if optimum is None or self._rounded_up(self._bound) >= self._rounded_up(self._idle + optimum.cost):
                break
            columns = self._paying(optimum.duals, self._params.smoothing) or self._paying(optimum.duals, 0.0)
            if not columns:
                break
            self._add(columns)
        else:
            self._run.skip("covering.column_rounds")
        return self._rounded_up(self._bound)

    @staticmethod
    def _rounded_up(bound: float) -> float:
        return math.ceil(bound - 1e-5 - _ROUNDING * abs(bound))

    def _paying(self, duals: Floats, smoothing: float) -> list[_Column]:
        """The columns of negative reduced cost among those that pricing finds for the smoothed duals."""
        covering, of_hosts = np.split(duals, [self._size])
        columns = self._price(smoothing * self._centre + (1 - smoothing) * np.maximum(covering, 0))
        return [c for c in columns if c.cost - covering[c.communities].sum() - of_hosts[c.host] < -_PAYS]

    def _price(self, duals: Floats) -> list[_Column]:
        """The best column of each host. The bound rises to that of these duals."""
        columns = [knapsack.best(duals) for knapsack in self._knapsacks]
        self._run.spend_on_mips(sum(len(k.sizes) * (_ITEM + _CELL * len(k.costs)) for k in self._knapsacks))
        bound = self._idle + duals.sum() + sum(c.cost - duals[c.communities].sum() for c in columns)
        bound -= _ROUNDING * duals.sum()
        if bound > self._bound:
            self._bound = bound
            self._centre = duals
        return [column for column in columns if len(column.communities)]

    def _add(self, columns: list[_Column]) -> None:
        if columns:
            rows = [np.append(column.communities, self._size + column.host) for column in columns]
            numbers = np.repeat(np.arange(len(columns)), [len(some) for some in rows])
            costs = np.array([column.cost for column in columns])
            self._lp.columns(costs, 0, np.inf, (numbers, np.concatenate(rows), np.ones(len(numbers))))
