"""One base's pricing problem, as the arrays that the kernels read.

A *mark* is something that a label may have to remember: a stop that it has made, or the remainder of a tally.
Marks only ever add cost, so a label that forgets one costs no more than its route does.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pricing.arrays import Floats, Ints, Mask, entry, kernel
from pricing.costs import LayerCosts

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
    """`[j, k]` is the cost of `k` visits at slot `j`, but for carries. Row 0 includes a route's fixed cost."""
    adds: NDArray[np.uint8]
    """`[j, k, m]` is what those visits add to the remainder of mark `m`."""
    touches: Words
    """`[j, k]` has a bit for each mark that they add to."""
    start: NDArray[np.uint8]
    """The remainders of a route that has made no visit."""
    divisor: Ints
    carry: Floats
    """The cost each time that a remainder reaches its divisor: infinite for a stop."""
    pace: Ints
    """The most that a visit moves a remainder: up, or down if it is negative."""


class _Tallies(NamedTuple):
    """As in a graph, for all communities and all tallies."""

    adds: NDArray[np.uint8]
    start: NDArray[np.uint8]
    divisor: Ints
    carry: Floats
    pace: Ints


class Graphs:
    """Makes the graphs of some bases. A tally with a negative factor is counted down, so that its carries cost too."""

    def __init__(self, costs: LayerCosts, caps: Ints, bases: Ints, below: Floats | None = None) -> None:
        """With `below`, visits are left out that a base's cheapest route below that cost can do without."""
        self.costs, network = costs, costs.network
        self.bases = bases
        own = np.arange(len(bases)), bases
        weight, counted, shift, divisor, factor = costs.all_tallies()
        counts, carry, counted = np.arange(caps.max(initial=0) + 1), np.abs(factor), counted[bases]
        first, start = np.divmod(np.where(factor > 0, shift, divisor - 1 - shift), divisor)
        whole, adds = np.divmod((np.sign(factor).astype(int) * weight[:-1])[:, None] * counts[:, None], divisor)
        adds *= (counts <= caps[:, None])[:, :, None]
        pace = np.where(start > 0, divisor, weight.max(axis=0) * np.sign(factor)).astype(np.int64)
        self._tallies = _Tallies(
            np.ascontiguousarray(adds, np.uint8), start.astype(np.uint8), divisor.astype(np.int64), carry, pace
        )

        self._caps = np.minimum(caps, network.day_visits[bases]).astype(np.int64)
        self._stay = stay = costs.visit[bases, :-1, None] * counts + np.tensordot(counted * carry, whole, (1, 2))
        stay[counts > self._caps[:, :, None]] = np.inf
        at_base = stay[own] + (costs.base[bases] + counted @ (carry * first))[:, None]
        if below is not None:
            plain = (costs.shorter_is_cheaper & ~costs.is_opaque)[bases] & (at_base[:, 0] >= below[bases])
            stay[plain[:, None, None] & (stay >= 0)] = np.inf
        stay[own] = at_base
        self._useful: Mask = stay[:, :, 1:].min(axis=2, initial=np.inf) < np.inf
        self._carries: Mask = counted & (start + self._useful @ adds.max(axis=1).astype(float) >= divisor)
        self._useful[own] = False
        self._longest = np.array(network.longest, float)

    def of(self, base: int) -> Graph:
        costs, row = self.costs, self.bases.searchsorted(base)
        stops, tallies = np.concatenate([[base], self._useful[row].nonzero()[0]]), self._carries[row].nonzero()[0]
        stay = self._stay[row].take(stops, axis=0)
        distance = costs.network.distance.take(stops, axis=0).take(stops, axis=1)
        travel = costs.km[base] * distance
        for edge, factor in costs.edges:
            used = (stops == edge.one)[:, None] & (stops == edge.other)
            travel += factor[base] * (used | used.T)
        leg = distance if distance.max() * len(self._longest) >= self._longest[-1] else np.zeros(distance.shape)
        marks = len(stops) + len(tallies)
        graph = Graph(
            stops, distance, leg, travel, self._longest, self._caps[row].take(stops), stay,
            np.zeros((*stay.shape, marks), np.uint8), np.zeros((*stay.shape, -(-marks // 64)), np.uint64),
            np.zeros(marks, np.uint8), np.empty(marks, np.int64), np.empty(marks), np.empty(marks, np.int64),
        )  # fmt: skip
        _fill_marks(graph, self._tallies, tallies)
        return graph


@kernel
def bit_of(mark: int) -> np.uint64:
    """Within the word `mark >> 6`."""
    return np.uint64(1) << np.uint64(mark & 63)


@entry
def _fill_marks(graph: Graph, tallies: _Tallies, chosen: Ints) -> None:
    slots, counts = graph.stay.shape
    for slot in range(slots):
        graph.divisor[slot], graph.carry[slot], graph.pace[slot] = 2, np.inf, 1
        for count in range(1, counts):
            graph.adds[slot, count, slot], graph.touches[slot, count, slot >> 6] = 1, bit_of(slot)
    for mark in range(slots, len(graph.carry)):
        tally = chosen[mark - slots]
        graph.start[mark], graph.divisor[mark] = tallies.start[tally], tallies.divisor[tally]
        graph.carry[mark], graph.pace[mark] = tallies.carry[tally], tallies.pace[tally]
        for slot in range(slots):
            for count in range(1, graph.caps[slot] + 1):
                graph.adds[slot, count, mark] = tallies.adds[graph.stops[slot], count, tally]
                if graph.adds[slot, count, mark]:
                    graph.touches[slot, count, mark >> 6] |= bit_of(mark)
