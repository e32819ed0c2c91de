"""The leaves of a tree. At every moment each plan below the cutoff lies in one, so they are all of its state."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, NamedTuple

from bnp.tree.drawing import Drawing
from bnp.tree.frontier import Frontier
from bnp.tree.open_node import Waiting
from bnp.tree.report import Ending, Report, Visit


class SavedTree(NamedTuple):
    """The leaves at one moment."""

    open_nodes: tuple[Waiting, ...]
    next_number: int
    closed_bound: float = math.inf
    closed_count: int = 0
    drawing: tuple[dict[str, Any], ...] | None = None

    @staticmethod
    def of(root: Waiting) -> "SavedTree":
        return SavedTree((root,), root.number + 1)


@dataclass(eq=False)
class Hand:
    """A node that has been taken from the frontier."""

    node: Waiting
    first_number: int
    """Whoever solves it numbers new nodes from here. They get their true numbers as they join the tree."""
    so_far: Report
    """What is known to have become of it."""


class Leaves:
    """The nodes that wait, those that are in hand, and the least bound of those that are closed."""

    def __init__(self, tree: SavedTree, drawing: Drawing | None = None) -> None:
        self.frontier = Frontier[Waiting]()
        self.closed_bound = tree.closed_bound
        self.closed_count = tree.closed_count
        self._next_number = tree.next_number
        self._hands: dict[int, Hand] = {}
        self._drawing = drawing
        if drawing is not None:
            drawing.nodes = {node["number"]: node for node in tree.drawing or ()}
        for node in tree.open_nodes:
            self.add(node)

    @property
    def open_count(self) -> int:
        return len(self.frontier) + len(self._hands)

    def open_nodes(self) -> Iterator[Waiting]:
        return chain(self.frontier, (hand.node for hand in self._hands.values()))

    @property
    def bound(self) -> float:
        return min(self.frontier.bound, self.closed_bound, *(hand.so_far.bound for hand in self._hands.values()))

    def add(self, node: Waiting) -> None:
        self.frontier.add(node)
        self._note(Visit(node, node.bound, Ending.OPEN))

    def take(self, node: Waiting) -> Hand:
        node = replace(node, tries=node.tries + 1)
        hand = Hand(node, self._next_number, Report((node,), (), None, self._next_number))
        self._hands[node.number] = hand
        self.frontier.remove(node)
        return hand

    def holds(self, hand: Hand) -> bool:
        """Whether the node is still in this hand."""
        return self._hands.get(hand.node.number) is hand

    def is_open(self, node: Waiting) -> bool:
        """Whether this very node is still to be solved, by anyone."""
        hand = self._hands.get(node.number)
        current = self.frontier.get(node.number) if hand is None else hand.node
        return current is not None and current.tag == node.tag

    def put_back(self, hand: Hand, was_tried: bool = True) -> None:
        """Let the node wait again as it was, for someone else."""
        if self.holds(hand):
            self.frontier.add(replace(hand.node, home=None, tries=hand.node.tries - (not was_tried)))
            del self._hands[hand.node.number]

    def merge(self, hand: Hand, report: Report) -> Report | None:
        """Put what became of a node in its place, and return that with its true numbers.

        A node may have been handed out twice. The first report counts, and a later one gives None.
        """
        if not self.is_open(hand.node):
            return None
        if self._hands.pop(hand.node.number, None) is None:
            self.frontier.remove(hand.node)
        report = report.renumbered(hand.first_number, self._next_number)
        self._next_number = report.next_number
        for visit in report.visits:
            self._note(visit)
        for node in report.open_nodes:
            self.add(node)
        return report

    def close(self, node: Waiting, ending: Ending) -> None:
        """Close a node of the frontier."""
        self._note(Visit(node, node.bound, ending))
        self.frontier.remove(node)

    def saved(self) -> SavedTree:
        """The tree as it would be if each node in hand came back now."""
        nodes = list(self.frontier)
        visits: list[Visit] = []
        next_number = self._next_number
        for hand in self._hands.values():
            report = hand.so_far.renumbered(hand.first_number, next_number)
            next_number = report.next_number
            nodes += report.open_nodes
            visits += report.visits
        closed = [visit.bound for visit in visits if visit.ending.closes]
        drawing = None if self._drawing is None else self._drawing.with_visits(visits)
        closed_bound = min([self.closed_bound, *closed])
        return SavedTree(tuple(nodes), next_number, closed_bound, self.closed_count + len(closed), drawing)

    def _note(self, visit: Visit) -> None:
        if visit.ending.closes:
            self.closed_bound = min(self.closed_bound, visit.bound)
            self.closed_count += 1
        if self._drawing is not None:
            self._drawing.note(visit)
