"""Dominance: a label goes if another at its stop can follow each of its routes home, at no more cost."""

import numpy as np

from pricing.arrays import Ints, kernel
from pricing.compiled.extension import ONE, lowest, signed
from pricing.compiled.graph import Graph, bit_of
from pricing.compiled.labels import EIGHTHS, Labels


@kernel
def covers(graph: Graph, labels: Labels, winner: int, loser: int) -> bool:
    """Whether the winner's lead in cost pays for one carry of each mark that may carry more often for it."""
    lead, left = labels.cost[loser] - labels.cost[winner] + 1e-12, len(graph.longest) - 1 - labels.visits[loser]
    for word in range(labels.marks.shape[1]):
        bits = labels.marks[winner, word]
        while bits:
            mark, bits = lowest(bits, word)
            high = labels.rest[winner, mark]
            low = labels.rest[loser, mark] if labels.marks[loser, word] & bit_of(mark) else np.uint8(0)
            drift = graph.pace[mark] * left
            if high > low and (high + drift >= graph.divisor[mark] or low + drift < 0):
                lead -= graph.carry[mark]
                if lead < 0:
                    return False
    return True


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
            if not hopeless and covers(graph, labels, signed(other), label):
                return True
            other += ONE
    return False


@kernel
def advance_front(labels: Labels, slot: int, eighth: int, cost: float) -> None:
    """A quick pass is not exact: it keeps a label only if none with about as few km is cheaper, whatever the marks."""
    for later in range(eighth, EIGHTHS):
        labels.front[slot, later] = min(labels.front[slot, later], cost)
