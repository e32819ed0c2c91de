"""Extension: a label rides to one more stop, and makes all of its visits there in one step."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from pricing.arrays import kernel
from pricing.compiled.graph import Graph, Words
from pricing.compiled.labels import Labels

ONE = np.uint64(1)
signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]
"""Numba's `int` would leave a narrow or unsigned number as it is."""


@kernel
def lowest(bits: np.uint64, word: int) -> tuple[int, np.uint64]:
    """The first mark in a word, and the word without it."""
    return 64 * word + signed(trailing_zeros(bits)), bits & (bits - ONE)  # type: ignore[call-arg]


@kernel
def carries(graph: Graph, labels: Labels, label: int, slot: int, count: int) -> float:
    """What the marks that a label remembers add to the cost of `count` visits at a slot."""
    cost = 0.0
    for word in range(labels.marks.shape[1]):
        bits = labels.marks[label, word] & graph.touches[slot, count, word]
        while bits:
            mark, bits = lowest(bits, word)
            if mark == slot:
                return np.inf
            if labels.rest[label, mark] + graph.adds[slot, count, mark] >= graph.divisor[mark]:
                cost += graph.carry[mark]
    return cost


@kernel
def closed(graph: Graph, labels: Labels, label: int, count: int) -> float:
    """The cost of the route that rides home from a label and makes `count` visits there; infinite if there is none."""
    slot, visits = labels.slot[label], labels.visits[label] + count
    if not 0 < visits < len(graph.longest) or labels.km[label] + graph.leg[slot, 0] > graph.longest[visits]:
        return np.inf
    return labels.cost[label] + graph.travel[slot, 0] + graph.stay[0, count] + carries(graph, labels, label, 0, count)


@kernel
def extend(
    graph: Graph,
    labels: Labels,
    memory: Words,
    passed: Words,
    parent: int,
    slot: int,
    count: int,
    cost: float,
    new: int,
) -> None:
    """Write the label `new`. It keeps only the marks in `memory[slot]`, and counts as made the stops it `passed`."""
    labels.cost[new], labels.km[new] = cost, labels.km[parent] + graph.leg[labels.slot[parent], slot]
    labels.parent[new], labels.slot[new], labels.visits[new] = parent, slot, labels.visits[parent] + count
    refund = 0.0
    for word in range(labels.marks.shape[1]):
        before = labels.marks[parent, word]
        after = bits = (before | graph.touches[slot, count, word]) & memory[slot, word]
        while bits:
            bit = bits & -bits
            mark, bits = lowest(bits, word)
            rest = graph.adds[slot, count, mark] + (labels.rest[parent, mark] if before & bit else np.uint8(0))
            rest = np.int64(rest) - (graph.divisor[mark] if rest >= graph.divisor[mark] else 0)
            labels.rest[new, mark] = rest
            if rest == 0:
                after ^= bit
        bits = passed[labels.slot[parent], slot, word]
        labels.marks[new, word] = after | bits
        while bits:
            mark, bits = lowest(bits, word)
            labels.rest[new, mark] = 1
        bits = labels.marks[0, word]
        while bits:
            bit = bits & -bits
            mark, bits = lowest(bits, word)
            if not after & bit or labels.rest[new, mark] < graph.start[mark]:
                refund += graph.carry[mark]
    labels.refund[new] = refund
