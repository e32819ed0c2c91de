"""What a label remembers at each stop. It starts with the marks of that stop, and widens where forgetting paid."""

import numpy as np

from pricing.arrays import entry
from pricing.compiled.graph import Graph, Words
from pricing.compiled.labeling import Pass
from pricing.compiled.labels import Labels


def narrowest(graph: Graph, labels: Labels) -> Words:
    memory: Words = np.bitwise_or.reduce(graph.touches, axis=1) | labels.marks[0]
    return memory


def widest(graph: Graph) -> Words:
    return ~np.zeros(graph.touches.shape[::2], np.uint64)


@entry
def widen(graph: Graph, labels: Labels, done: Pass) -> None:
    """Along each route that a pass has found, remember every mark from one stop that adds to it to the next."""
    for last in range(len(done.cost)):
        for word in range(done.memory.shape[1] if done.cost[last] < done.below else 0):
            label, later = done.label[last], graph.touches[0, done.at_base[last], word]
            while label:
                earlier, before = np.uint64(0), label
                while before:
                    count = labels.visits[before] - labels.visits[labels.parent[before]]
                    added = graph.touches[labels.slot[before], count, word]
                    earlier, before = earlier | added, np.int64(labels.parent[before])
                done.memory[labels.slot[label], word] |= earlier & later
                count = labels.visits[label] - labels.visits[labels.parent[label]]
                later |= graph.touches[labels.slot[label], count, word]
                label = np.int64(labels.parent[label])
