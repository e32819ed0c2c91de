"""Of the orders of the same stops, which need not be tried where only their km tell them apart."""

from pricing.arrays import entry, kernel
from pricing.compiled.graph import Graph, Words, bit_of
from pricing.compiled.labels import Labels


@entry
def mark_passed(graph: Graph, passed: Words) -> None:
    """`passed[a, b]` gets the stops that are nearer to `a` than `b` is, and fit between them as well as anywhere."""
    d, slots = graph.distance, len(graph.stops)
    for stop in range(1, slots):
        least = 2 * d[0, stop]
        for a in range(slots):
            for b in range(a):
                if a != stop and b != stop:
                    least = min(least, d[stop, a] + d[stop, b] - d[a, b])
        for a in range(slots):
            for b in range(1, slots):
                if d[stop, a] + d[stop, b] - d[a, b] <= least + 1e-13 and d[stop, a] < d[a, b] - 1e-9 and a != stop:
                    passed[a, b, stop >> 6] |= bit_of(stop)


@kernel
def is_roundabout(graph: Graph, labels: Labels, label: int, slot: int) -> bool:
    """Whether the path on to a slot gets shorter by reversing its last stops, or by making the last one earlier."""
    d, last = graph.distance, labels.slot[label]
    if label == 0:
        return False
    label = labels.parent[label]
    saved = d[labels.slot[label], last] + d[last, slot] - d[labels.slot[label], slot]
    while label:
        a, b = labels.slot[labels.parent[label]], labels.slot[label]
        if d[a, last] - d[a, b] + min(d[b, slot] - d[last, slot], d[last, b] - saved) < -1e-9:
            return True
        label = labels.parent[label]
    return False
