"""Where the labels of a pass are kept."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from pricing.arrays import Floats, Ints, entry
from pricing.compiled.graph import Graph, Words, bit_of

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
        real, whole = np.empty((4, count)), np.empty((4, count), np.int32)
        labels = cls(
            real[0], real[1], np.empty((count, graph.touches.shape[2]), np.uint64),
            np.empty((count, len(graph.carry)), np.uint8), real[2], whole[0], whole[1], whole[2],
            np.zeros((len(graph.longest), len(graph.stops) + 1), np.int64), real[3], whole[3],
            np.empty((len(graph.stops), EIGHTHS)),
        )  # fmt: skip
        _begin(graph, labels)
        return labels


@entry
def _begin(graph: Graph, labels: Labels) -> None:
    """Write label 0."""
    labels.cost[0] = labels.km[0] = labels.refund[0] = labels.parent[0] = labels.slot[0] = labels.visits[0] = 0
    for word in range(labels.marks.shape[1]):
        labels.marks[0, word] = 0
    for mark in range(len(graph.start)):
        labels.rest[0, mark] = graph.start[mark]
        if graph.start[mark]:
            labels.marks[0, mark >> 6] |= bit_of(mark)
    for slot in range(len(graph.stops)):
        for eighth in range(EIGHTHS):
            labels.front[slot, eighth] = np.inf


def label_bytes(graph: Graph) -> int:
    return 48 + 8 * graph.touches.shape[2] + len(graph.carry)
