"""Labeling: partial routes grow by one visit at a time, a whole batch at once."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from pricing.arrays import Floats, Ints, best_of_group, least_of_group, pack
from pricing.batched.bounds import Block, Bounds
from pricing.routes import NOWHERE, Routes

_CELLS = 500_000
"""The extensions tried at once. Larger batches are split and followed depth first, which bounds the memory."""


class Labels(NamedTuple):
    row: Ints
    """The base, as a row of the block."""
    path: Ints
    """The slot of each visit, after a leading 0 for the base."""
    km: Floats
    linear: Floats
    """The cost so far, without the rounded tallies."""
    cost: Floats

    def only(self, rows: Any) -> "Labels":
        return Labels(self.row[rows], self.path[rows], self.km[rows], self.linear[rows], self.cost[rows])


class Labeling:
    """Finds the routes that cost less than `below[base]`. The caller may lower `below` between batches.

    With `width`, only that many labels of a base go on from each level; `complete` tells whether any were dropped.
    With `every_order`, no order of the same stops dominates another.
    """

    def __init__(
        self,
        bounds: Bounds,
        below: Floats,
        spend: Callable[[int], None],
        width: int | None = None,
        every_order: bool = False,
    ) -> None:
        self.bounds, self.costs, self.network = bounds, bounds.costs, bounds.costs.network
        self.below, self.spend, self.width, self.every_order = below, spend, width, every_order
        self.complete = bounds.complete

    def __iter__(self) -> Iterator[tuple[Routes, Floats]]:
        for block in self.bounds.blocks():
            count = len(block.bases)
            start = self.costs.base[block.bases]
            empty = start + self.costs.tallies.cost[:, 0].sum()
            stack = [Labels(np.arange(count), np.zeros((count, 1), np.int32), np.zeros(count), start, empty)]
            steps = block.stops.shape[1] * max(1, len(self.costs.tallies) // 8)
            batch = max(1, min(_CELLS, self.network.cells) // steps)
            while stack:
                self.spend(len(stack[-1].row) * steps)
                labels = self._extend(block, stack.pop())
                if not len(labels.row):
                    continue
                yield self._close(block, labels)
                if labels.path.shape[1] <= self.network.most_visits:
                    labels = self._undominated(block, labels)
                    stack.extend(labels.only(slice(k, k + batch)) for k in reversed(range(0, len(labels.row), batch)))

    def _room(self, block: Block) -> Floats:
        below = self.below[block.bases]
        return below - np.where(below > -np.inf, self.costs.at_least[block.bases], 0)

    def _extend(self, block: Block, labels: Labels) -> Labels:
        visit = labels.path.shape[1]
        onward = block.onward[visit]
        labels = labels.only(np.flatnonzero(labels.path[:, -1] < onward.shape[1]))
        last = labels.path[:, -1]
        ahead = onward[labels.row, last]
        parent, slot = np.nonzero(ahead < (self._room(block)[labels.row] - labels.cost)[:, None])
        row, last = labels.row[parent], last[parent]
        km = labels.km[parent] + block.leg[row, last, slot]
        fits = km + block.home[row, slot] <= self.network.longest[visit]
        if visit > 1:
            made = (labels.path[parent, 1:] == slot[:, None]).sum(axis=1)
            fits &= ((made == 0) | (last == slot)) & (made < block.caps[row, slot])
        keep = np.flatnonzero(fits)
        if self.width is not None and len(keep) > self.width and np.bincount(row[keep]).max() > self.width:
            promise = labels.cost[parent[keep]] + ahead[parent[keep], slot[keep]]
            keep = keep[least_of_group(row[keep], promise, self.width)]
            self.complete = False
        parent, slot, row, last = parent[keep], slot[keep], row[keep], last[keep]
        path = np.column_stack([labels.path[parent], slot.astype(np.int32)])
        cost = linear = labels.linear[parent] + block.travel[row, last, slot] + block.visit[row, slot]
        if len(self.costs.tallies):
            cost = linear + self.costs.tallies.each(block.stops[row[:, None], path[:, 1:]]).sum(axis=1)
        return Labels(row, path, km[keep], linear, cost)

    def _close(self, block: Block, labels: Labels) -> tuple[Routes, Floats]:
        cost = labels.cost + block.travel[labels.row, labels.path[:, -1], 0]
        keep = np.flatnonzero(cost < self._room(block)[labels.row])
        row, slots, cost = labels.row[keep], labels.path[keep], cost[keep]
        path = np.full((len(keep), self.network.most_visits), NOWHERE, np.int32)
        path[:, : slots.shape[1] - 1] = block.stops[row[:, None], slots[:, 1:]]
        routes = Routes(block.bases[row].astype(np.int32), path, labels.km[keep] + block.home[row, slots[:, -1]])
        if self.costs.opaque or len(self.costs.local):
            cost = cost + self.costs.closing(routes)
            keep = np.flatnonzero(cost < self.below[routes.base])
            routes, cost = routes[keep], cost[keep]
        return routes, cost

    def _undominated(self, block: Block, labels: Labels) -> Labels:
        """Of labels with the same visits and last stop, the shortest dominates those that cost no less.

        They agree on every tally, so only a term on the order of a whole route can tell them apart.
        """
        labels = labels.only(np.flatnonzero(labels.path[:, -1] < block.onward[labels.path.shape[1]].shape[1]))
        if self.every_order or labels.path.shape[1] < 4 or len(labels.row) < 2:
            return labels
        columns = np.column_stack([np.sort(labels.path[:, 1:-1], axis=1), labels.path[:, -1]])
        best = best_of_group([*pack(columns, block.stops.shape[1]), labels.row], labels.km)
        beaten = (best != np.arange(len(best))) & (labels.linear >= labels.linear[best] - 1e-12)
        return labels.only(np.flatnonzero(~beaten | self.costs.ordered[block.bases][labels.row]))
