"""The leaves of a tree. At every moment each plan below the cutoff lies in one, so they are all of its state."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, NamedTuple

from bnp.tree.drawing import Drawing
from bnp.tree.frontier import Frontier
from bnp.tree.open_node import Waiting
from bnp.tree.report import Ending, Report, Visit

VisitListener = Callable[[Sequence[Visit]], None]
"""It hears of the visits that one change of the leaves brings."""


class SavedTree(NamedTuple):
    """The leaves at one moment."""

    open_nodes: tuple[Waiting, ...]
    next_number: int
    closed_bound: float = math.inf
    closed_count: int = 0
    drawing: tuple[dict[str, Any], ...] | None = None
    dive: int | None = None

    @staticmethod
    def of(root: Waiting) -> "SavedTree":
        return SavedTree((root,), root.number + 1)


@dataclass(eq=False)
class TakenNode:
    """A node that has been taken from the frontier."""

    node: Waiting
    first_number: int
    """Whoever solves it numbers new nodes from here. They get their true numbers as they join the tree."""
    so_far: Report
    """What is known to have become of it."""


class Leaves:
    """The nodes that wait, those that are in hand, and the least bound of those that are closed."""

    def __init__(
        self, tree: SavedTree, drawing: Drawing | None = None, listeners: Sequence[VisitListener] = ()
    ) -> None:
        """The drawing and the listeners hear of each node as it joins the tree, and as it ends."""
        self.frontier = Frontier[Waiting]()
        self.closed_bound = tree.closed_bound
        self.closed_count = tree.closed_count
        self.dive = tree.dive
        """The number of the node in which the coordinator's own dive goes on."""
        self._next_number = tree.next_number
        self._taken: dict[int, TakenNode] = {}
        self._drawing = drawing
        self._listeners = list(listeners)
        if drawing is not None:
            drawing.nodes = {node["number"]: node for node in tree.drawing or ()}
            self._listeners.append(drawing.note)
        self._change((), tree.open_nodes)

    @property
    def open_count(self) -> int:
        return len(self.frontier) + len(self._taken)

    def open_nodes(self) -> Iterator[Waiting]:
        return chain(self.frontier, (taken.node for taken in self._taken.values()))

    @property
    def bound(self) -> float:
        return min(self.frontier.bound, self.closed_bound, *(taken.so_far.bound for taken in self._taken.values()))

    def take(self, node: Waiting) -> TakenNode:
        node = replace(node, tries=node.tries + 1)
        taken = TakenNode(node, self._next_number, Report((node,), (), None, self._next_number))
        self._taken[node.number] = taken
        self.frontier.remove(node)
        return taken

    def holds(self, taken: TakenNode) -> bool:
        """Whether the node has been neither put back nor reported on since it was taken."""
        return self._taken.get(taken.node.number) is taken

    def open_node(self, number: int) -> Waiting | None:
        """The node of this number, if it waits or is in hand."""
        taken = self._taken.get(number)
        return self.frontier.get(number) if taken is None else taken.node

    def is_open(self, node: Waiting) -> bool:
        """Whether this very node is still to be solved, by anyone."""
        current = self.open_node(node.number)
        return current is not None and current.tag == node.tag

    def put_back(self, taken: TakenNode, was_tried: bool = True) -> None:
        """Let the node wait again as it was, for someone else."""
        if self.holds(taken):
            self.frontier.add(replace(taken.node, home=None, tries=taken.node.tries - (not was_tried)))
            del self._taken[taken.node.number]

    def put_all_back(self) -> None:
        """Let the nodes wait again on which no report has come."""
        for taken in list(self._taken.values()):
            self.put_back(taken)

    def merge(self, taken: TakenNode, report: Report) -> Report | None:
        """Put what became of a node in its place, and return that with its true numbers.

        A node may have been handed out twice. The first report counts, and a later one gives None.
        """
        if not self.is_open(taken.node):
            return None
        if self._taken.pop(taken.node.number, None) is None:
            self.frontier.remove(taken.node)
        report = report.renumbered(taken.first_number, self._next_number)
        self._next_number = report.next_number
        self._change(report.visits, report.open_nodes)
        return report

    def close(self, node: Waiting, ending: Ending) -> None:
        """Close a node of the frontier."""
        self._change([Visit(node, node.bound, ending)], ())
        self.frontier.remove(node)

    def saved(self) -> SavedTree:
        """The tree as it would be if each node in hand came back now."""
        nodes = list(self.frontier)
        visits: list[Visit] = []
        next_number = self._next_number
        dive = self.dive
        for taken in self._taken.values():
            report = taken.so_far.renumbered(taken.first_number, next_number)
            next_number = report.next_number
            nodes += report.open_nodes
            visits += report.visits
            dive = report.dive or dive
        closed = [visit.bound for visit in visits if visit.ending.closes]
        drawing = None if self._drawing is None else self._drawing.with_visits(visits)
        closed_bound = min([self.closed_bound, *closed])
        return SavedTree(tuple(nodes), next_number, closed_bound, self.closed_count + len(closed), drawing, dive)

    def _change(self, visits: Sequence[Visit], open_nodes: Sequence[Waiting]) -> None:
        """Count the nodes that these visits have closed, let the open nodes wait, and tell the listeners of both."""
        for visit in visits:
            if visit.ending.closes:
                self.closed_bound = min(self.closed_bound, visit.bound)
                self.closed_count += 1
        for node in open_nodes:
            self.frontier.add(node)
        changes = [*visits, *(Visit(node, node.bound, Ending.OPEN) for node in open_nodes)]
        for listener in self._listeners:
            listener(changes)
