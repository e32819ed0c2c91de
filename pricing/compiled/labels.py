"""Where the labels of a pass are kept."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from pricing.arrays import Floats, Ints
from pricing.compiled.graph import Graph, Words, words

EIGHTHS = 8


class Labels(NamedTuple):
    """Label 0 stands at the base. Each other is a path from there, with the visits that it makes at its last stop.

    Those with `v` visits that end at slot `j` are a *bucket*, from `first[v, j]` to `first[v, j + 1]`, cheapest first.
    """

    cost: Floats
    km: Floats
    marks: Words
    """A bit for each mark that the label remembers."""
    rest: NDArray[np.uint8]
    """The remainders of those marks, none of them zero."""
    refund: Floats
    """How much less the path would cost if all remainders had started at zero."""
    parent: Ints
    slot: Ints
    visits: Ints
    first: Ints
    queued_cost: Floats
    queued_parent: Ints
    """A heap of the extensions into one bucket."""
    front: Floats
    """For a quick pass: the least cost so far at each slot, by eighths of the limit on km."""

    @classmethod
    def room_for(cls, count: int, graph: Graph) -> Self:
        """With label 0 in place."""
        cost, km, refund, queued_cost = np.empty((4, count))
        parent, slot, visits, queued_parent = np.empty((4, count), np.int32)
        marks = np.empty((count, graph.touches.shape[2]), np.uint64)
        rest = np.empty((count, len(graph.carry)), np.uint8)
        first = np.zeros((len(graph.longest), len(graph.stops) + 1), np.int64)
        front = np.full((len(graph.stops), EIGHTHS), np.inf)
        cost[0] = km[0] = refund[0] = parent[0] = slot[0] = visits[0] = 0
        marks[0], rest[0] = words(graph.start > 0), graph.start
        return cls(cost, km, marks, rest, refund, parent, slot, visits, first, queued_cost, queued_parent, front)


def label_bytes(graph: Graph) -> int:
    return 48 + 8 * graph.touches.shape[2] + len(graph.carry)
