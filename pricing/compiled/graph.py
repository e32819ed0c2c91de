"""One base's pricing problem, as the arrays that the kernels read.

A *mark* is something that a label may have to remember: a stop that it has made, or the remainder of a tally.
Marks only ever add cost, so a label that forgets one costs no more than its route does.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pricing.arrays import Floats, Ints, Mask
from pricing.costs import Costs

Words = NDArray[np.uint64]


class Graph(NamedTuple):
    """Slot 0 is the base. Mark `j` is the stop in slot `j`, and the tallies follow."""

    stops: Ints
    """The community in each slot."""
    distance: Floats
    leg: Floats
    """What a ride between two slots counts against the limit on km: nothing, if no route can break it."""
    travel: Floats
    """The cost of that ride."""
    longest: Floats
    caps: Ints
    stay: Floats
    """`[j, k]` is the cost of `k` visits at slot `j`, but for carries. The row of the base holds a route's fixed cost."""
    adds: NDArray[np.uint8]
    """`[j, k, m]` is what those visits add to the remainder of mark `m`."""
    touches: Words
    """`[j, k]` has a bit for each mark that they add to."""
    start: NDArray[np.uint8]
    """The remainders of a route that has made no visit."""
    divisor: Ints
    carry: Floats
    """The cost each time that a remainder reaches its divisor: infinite for a stop."""


def words(bits: Mask) -> Words:
    """The last axis, 64 bits to a word."""
    packed = np.zeros((*bits.shape[:-1], -(-bits.shape[-1] // 64) * 8), np.uint8)
    packed[..., : -(-bits.shape[-1] // 8)] = np.packbits(bits, axis=-1, bitorder="little")
    return packed.view("<u8")


class Graphs:
    """Makes the graph of each base. A tally with a negative factor is counted down, so that its carries cost too."""

    def __init__(self, costs: Costs, caps: Ints) -> None:
        self.costs, self.caps = costs, caps
        self.counts = np.arange(caps.max(initial=0) + 1)
        weight, self.bases, shift, divisor, factor = (
            np.concatenate([getattr(costs.tallies, name), getattr(costs.local, name)], axis=-1)
            for name in ("weight", "bases", "shift", "divisor", "factor")
        )
        self.divisor, self.carry = divisor.astype(np.int64), np.abs(factor)
        sign = np.where(factor > 0, 1, -1)
        whole, self.start = np.divmod(np.where(factor > 0, shift, divisor - 1 - shift), divisor)
        self.fixed = costs.base + self.bases @ (self.carry * whole)
        whole, adds = np.divmod((sign * weight[:-1])[:, None] * self.counts[:, None], divisor)
        allowed = self.counts <= caps[:, None]
        self.stay, self.adds = self.carry * whole, (adds * allowed[:, :, None]).astype(np.uint8)

    def of(self, base: int, below: float | None = None) -> Graph:
        """With `below`, stops are left out that the cheapest route below that cost can do without, if shortcuts pay."""
        costs, network = self.costs, self.costs.network
        caps = np.minimum(self.caps, network.day_visits[base]).astype(np.int64)
        near = np.flatnonzero(caps * (np.arange(len(caps)) != base))
        stops, tallies = np.append(base, near), np.flatnonzero(self.bases[base])
        stay = costs.visit[base, stops, None] * self.counts + (self.stay @ self.bases[base])[stops]
        stay[self.counts > caps[stops, None]] = np.inf
        stay[0] += self.fixed[base]
        if below is not None and stay[0, 0] >= below:
            stay[1:][stay[1:] >= 0] = np.inf
            useful = np.append(True, (stay[1:] < np.inf).any(axis=1))
            stops, stay = stops[useful], stay[useful]
        size = len(stops)

        adds = self.adds[stops][:, :, tallies]
        carries = self.start[tallies] + adds.max(axis=1).sum(axis=0, dtype=int) >= self.divisor[tallies]
        tallies, adds = tallies[carries], adds[:, :, carries]
        own = np.eye(size, dtype=np.uint8)[:, None] * (self.counts > 0)[:, None]
        adds = np.ascontiguousarray(np.concatenate([own, adds], axis=2))

        distance = network.distance[stops[:, None], stops]
        travel = costs.km[base] * distance
        for edge, factor in costs.edges:
            used = (stops == edge.one)[:, None] & (stops == edge.other)
            travel += factor[base] * (used | used.T)
        leg = distance * (distance.max() * (network.most_visits + 1) >= network.longest[-1])
        return Graph(
            stops, distance, leg, travel, np.array(network.longest, float), caps[stops], stay, adds, words(adds > 0),
            np.append(np.zeros(size), self.start[tallies]).astype(np.uint8),
            np.append(np.full(size, 2), self.divisor[tallies]), np.append(np.full(size, np.inf), self.carry[tallies]),
        )  # fmt: skip

    def shortcuts_pay(self, base: int) -> bool:
        """Whether a ride with fewer km never costs more."""
        return self.costs.km[base] >= 0 and not any(factor[base] for _, factor in self.costs.edges)
