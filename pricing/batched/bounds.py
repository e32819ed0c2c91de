"""Completion bounds: which stops a cheap route can have, and the least that it costs to finish one."""

from collections.abc import Iterator

import numpy as np

from pricing.arrays import Floats, Ints, Mask
from pricing.costs import LayerCosts

_CELLS = 400_000
"""The size of a block's arrays, which keeps them in the processor's cache and the memory flat."""


class Bounds:
    """Bounds for the routes that make at most `caps[j]` visits to `j` and cost less than `below[base]`."""

    def __init__(self, costs: LayerCosts, caps: Ints, below: Floats, most_stops: int | None = None) -> None:
        self.costs, self.caps = costs, caps
        network = costs.network
        levels = range(1, network.most_visits + 1)
        self.steps = [costs.tallies.steps(visit) for visit in levels] if len(costs.tallies) else []
        self.bases = bases = np.flatnonzero(below > -np.inf)

        # Charge each visit its share of the trip out and back. A route then costs at least the sum of its charges.
        visits = network.day_visits[bases]
        charge = costs.visit[bases, :-1] + np.maximum(costs.km[bases], 0)[:, None] * network.km_share[bases]
        if self.steps:
            charge += np.min([step.min(axis=0) for step in self.steps], axis=0)
        charge[(visits == 0) | (caps == 0)] = np.inf
        fixed = (
            costs.base + costs.at_least + costs.tallies.cost[:, 0].sum() + np.minimum(costs.km, 0) * network.longest[0]
        )
        for _, factor in costs.edges:
            fixed += 2 * np.minimum(factor, 0)
        others = np.minimum(charge.min(axis=1), 0)[:, None] * np.maximum(visits - 1, 0)
        self.useful: Mask = charge + others < (below[bases] - fixed[bases])[:, None]
        self.complete = most_stops is None or self.useful.sum(axis=1).max(initial=0) <= most_stops
        if not self.complete:
            assert most_stops is not None
            cheapest = np.argpartition(charge, most_stops, axis=1)
            np.put_along_axis(self.useful, cheapest[:, most_stops:], False, axis=1)

    def blocks(self) -> Iterator["Block"]:
        """Bases with like numbers of useful stops, so that little of a block is padding."""
        count = self.useful.sum(axis=1)
        order = np.argsort(-count, kind="stable")[: np.count_nonzero(count)]
        while len(order):
            widest = count[order[0]] + 1
            network = self.costs.network
            take = max(1, min(_CELLS, network.cells) // (widest**2 * max(1, network.most_visits // 2)))
            similar = max(np.count_nonzero(count[order] > 0.6 * widest), 40_000 // widest**2, 1)
            rows, order = order[: min(take, similar)], order[min(take, similar) :]
            yield Block(self, self.bases[rows], self.useful[rows])


class Block:
    """Some bases, each with its useful stops in *slots*: the base in slot 0, then the rest from near to far.

    `onward[v][b, j, l]` is a lower bound on the cost of going from slot `j` to make visit `v` at slot `l`, and from
    there to the end of the route. It lets a route return to a stop, and measures km against the limit leg by leg.
    """

    def __init__(self, bounds: Bounds, bases: Ints, useful: Mask) -> None:
        costs, network = bounds.costs, bounds.costs.network
        self.bases = bases
        rows = np.arange(len(bases))
        rank = np.where(useful, network.distance[bases], np.inf)
        rank[rows, bases] = -1
        width = int((rank < np.inf).sum(axis=1).max())
        nearest = np.argsort(rank, axis=1, kind="stable")[:, :width]
        real = useful[rows[:, None], nearest]
        self.stops = stops = np.where(real, nearest, bases[:, None])
        self.caps = np.where(real, bounds.caps[stops], 0)
        cells = stops[:, :, None] * network.size + stops[:, None, :]
        self.leg = network.distance.ravel().take(cells)
        self.home = home = self.leg[:, 0]
        self.travel = costs.km[bases][:, None, None] * self.leg
        for edge, factor in costs.edges:
            used = (stops == edge.one)[:, :, None] & (stops == edge.other)[:, None, :]
            self.travel += factor[bases][:, None, None] * (used | used.transpose(0, 2, 1))
        self.visit = np.where(real, costs.visit[bases[:, None], stops], np.inf)

        detour = self.leg + home[:, :, None] + home[:, None, :]
        move = self.travel.copy()
        move[:, 1:, 0] = np.inf
        slots = np.arange(width)
        move[:, slots, slots] = np.where(self.caps > 1, 0, np.inf)
        self.onward: dict[int, Floats] = {}
        finish = self.travel[:, :, 0].copy()
        for visit in range(network.most_visits, 0, -1):
            longest = network.longest[visit] + 1e-10
            near = int(np.flatnonzero(((2 * home <= longest) & real).any(axis=0)).max(initial=0)) + 1
            sources = near if visit > 1 else 1
            onward = (move if visit > 1 else self.travel)[:, :sources, :near] + (self.visit + finish)[:, None, :near]
            if visit == 1:
                onward += bounds.steps[0][0][stops[:, None, :near]] if bounds.steps else 0
            elif bounds.steps:
                onward += bounds.steps[visit - 1].ravel().take(cells[:, :near, :near])
            np.putmask(onward, detour[:, :sources, :near] > longest, np.inf)
            self.onward[visit] = onward
            finish = self.travel[:, :, 0].copy()
            np.minimum(finish[:, :sources], onward.min(axis=2), out=finish[:, :sources])
