"""The frontier: the open nodes that wait, by their bounds."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Generic, TypeVar

from bnp.tree.open_node import OpenNode, Waiting

N = TypeVar("N", bound=Waiting)
_Heap = list[tuple[float, int, int]]


class Frontier(Generic[N]):
    """A priority queue of open nodes. Among equal bounds the deepest comes first, and then the oldest."""

    def __init__(self, nodes: Iterable[N] = ()) -> None:
        self.memory = 0
        self.enumerated_bytes = 0
        """The bytes of the nodes, and those of their enumerated routes."""
        self.unpacked = 0
        self.unpacked_memory = 0
        """The number and the bytes of the nodes that are not packed."""
        self._nodes: dict[int, N] = {}
        self._heap: _Heap = []
        self._by_home: dict[str | None, _Heap] = defaultdict(list)
        for node in nodes:
            self.add(node)

    def __len__(self) -> int:
        return len(self._nodes)

    def __iter__(self) -> Iterator[N]:
        return iter(self._nodes.values())

    def get(self, number: int | None) -> N | None:
        return None if number is None else self._nodes.get(number)

    def add(self, node: N) -> None:
        """It takes the place of any node of the same number."""
        if node.number in self._nodes:
            self.remove(node)
        self._nodes[node.number] = node
        self._count(node, 1)
        for heap in self._heap, self._by_home[node.home]:
            heapq.heappush(heap, (node.bound, -node.depth, node.number))

    def remove(self, node: N) -> None:
        self._count(self._nodes.pop(node.number), -1)
        self.best_at(node.home)  # clears that heap's top

    def best(self) -> N | None:
        """The node of least bound."""
        while self._heap:
            if (node := self._top(self._heap)) is not None:
                return node
            heapq.heappop(self._heap)
        return None

    def latest(self) -> N | None:
        """The node that was added last."""
        return next(reversed(self._nodes.values()), None)

    def best_at(self, home: str | None) -> N | None:
        """The node of least bound among those with this home."""
        heap = self._by_home[home]
        while heap:
            if (node := self._top(heap)) is not None and node.home == home:
                return node
            heapq.heappop(heap)
        return None

    @property
    def bound(self) -> float:
        best = self.best()
        return math.inf if best is None else best.bound

    def _top(self, heap: _Heap) -> N | None:
        """The node at the top; None if it has left, or come back with another bound."""
        bound, _, number = heap[0]
        node = self._nodes.get(number)
        return node if node is not None and node.bound == bound else None

    def _count(self, node: N, sign: int) -> None:
        memory = sign * node.memory
        self.memory += memory
        if node.enumerated is not None:
            self.enumerated_bytes += sign * node.enumerated.nbytes
        if isinstance(node, OpenNode):
            self.unpacked += sign
            self.unpacked_memory += memory
