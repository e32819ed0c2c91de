"""Dominance: a label goes if another at its stop can follow each of its routes home, at no more cost."""

import numpy as np

from pricing.arrays import Ints
from pricing.compiled.extension import ONE, lowest
from pricing.compiled.graph import Graph
from pricing.compiled.labels import EIGHTHS, Labels
from pricing.compiling import kernel


@kernel
def covers(graph: Graph, labels: Labels, winner: int, loser: int) -> bool:
    """Whether the winner's lead in cost pays for one carry of each mark at which its remainder is the higher."""
    lead = labels.cost[loser] - labels.cost[winner] + 1e-12
    for word in range(labels.marks.shape[1]):
        bits = labels.marks[winner, word] & ~labels.marks[loser, word]
        while bits:
            mark, bits = lowest(bits, word)
            lead -= graph.carry[mark]
            if lead < 0:
                return False
    for word in range(labels.marks.shape[1]):
        bits = labels.marks[winner, word] & labels.marks[loser, word]
        while bits:
            mark, bits = lowest(bits, word)
            if labels.rest[winner, mark] > labels.rest[loser, mark]:
                lead -= graph.carry[mark]
    return lead >= 0


@kernel
def is_dominated(graph: Graph, labels: Labels, label: int, steps: Ints) -> bool:
    """By an older label at its stop, with no more visits and no more km."""
    slot, cost, km = labels.slot[label], labels.cost[label] + 1e-12, labels.km[label]
    free = ~labels.marks[label, 0] & ~np.uint64(0) >> np.uint64(max(64 - len(graph.stops), 0))
    for visits in range(labels.visits[label], 0, -1):
        other, end = np.uint64(labels.first[visits, slot]), np.uint64(labels.first[visits, slot + 1])
        steps[0] += np.int64(end - other) >> 4
        while other < end and labels.cost[other] <= cost:
            hopeless = labels.marks[other, 0] & free | np.uint64(labels.km[other] > km)
            if not hopeless and covers(graph, labels, np.int64(other), label):
                return True
            other += ONE
    return False


@kernel
def advance_front(labels: Labels, slot: int, eighth: int, cost: float) -> None:
    """A quick pass is not exact: it keeps a label only if none with about as few km is cheaper, whatever the marks."""
    for later in range(eighth, EIGHTHS):
        labels.front[slot, later] = min(labels.front[slot, later], cost)
