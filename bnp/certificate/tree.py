"""The search's tree as a proof: duals close its nodes, and each branching covers its node."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from bnp.certificate.checker import Number, Row
from bnp.certificate.steps import CLAIM, Fact, Step, split, summed

Cover = int | Step | tuple[Row, "Cover", "Cover"]
"""How children cover a node: the number of a child, a step that rules a case out, or a split with its two cases."""
_SCALE = 2**70
"""The weights of a sum are the duals times this, rounded."""
_MOST_CASES = 400
"""The most splits by which the children of one branching are shown to cover their node."""


class Shown(NamedTuple):
    """A bound with the duals that prove it. For an infinite one they are a ray, which needs no objective."""

    bound: float = -math.inf
    duals: Sequence[tuple[Fact, float]] = ()


_NOTHING = Shown()


@dataclass(eq=False)
class Node:
    """A node of the search, with the best bound that its own duals have shown."""

    rows: tuple[Row, ...]
    """Its branchings, from the root down."""
    parent: "Node | None" = None
    shown: Shown = _NOTHING
    """What the search says, in floating point."""
    accepted: Shown = _NOTHING
    """What the checker is known to accept. Only this enters the proof."""
    branching: tuple[Cover, list["Node"]] | None = None

    def lineage(self) -> Iterator["Node"]:
        """This node, and those above it."""
        node: Node | None = self
        while node is not None:
            yield node
            node = node.parent

    def step(self, shown: Shown, claim: Row = CLAIM) -> Step:
        """The sum that refutes the claim at this node."""
        claimed = [(Fact(claim), _SCALE)] * (shown.bound < math.inf)
        return summed(self.rows, [*claimed, *((fact, round(dual * _SCALE)) for fact, dual in shown.duals)])

    def weighted(self, shown: Shown, claim: Row) -> list[tuple[Row, Number]]:
        """The rows and weights of that sum."""
        step = self.step(shown, claim)
        while step.kind == "split":  # on its local cuts
            step = step.after[0]
        return list(zip(step.rows, step.weights))


def cover(children: Sequence[Sequence[Row]], refute: Callable[[list[Row], bool], Step | None]) -> Cover | None:
    """Split on the children's rows until each case lies in a child or is refuted. `refute` is told if it must."""
    cases = iter(range(_MOST_CASES))

    def within(held: list[Row]) -> Cover | None:
        broken = {row.opposite() for row in held}
        left = {
            k: [row for row in rows if row not in held] for k, rows in enumerate(children) if broken.isdisjoint(rows)
        }
        for k in (k for k, missing in left.items() if not missing):
            return k
        if next(cases, None) is None:
            return None
        if (step := refute(held, not left) if held or not left else None) or not left:
            return step
        row = min(left.values(), key=len)[0]
        kept = within([row, *held])
        return None if kept is None or (other := within([row.opposite(), *held])) is None else (row, kept, other)

    return within([])


class Outline:
    """The part of the trees that shows the wanted bound, or the best there is. It goes no deeper than it must."""

    def __init__(self, roots: Sequence[Node], wanted: float, shown: Callable[[Node], Shown]) -> None:
        nodes = list(roots)
        # Each node is read once, as a search that overran its limit may still go on.
        self._shown: dict[Node, Shown] = {}
        self._branchings: dict[Node, tuple[Cover, list[Node]]] = {}
        for node in nodes:  # the list grows meanwhile
            self._shown[node] = shown(node)
            if self._shown[node].bound < wanted and node.branching:
                self._branchings[node] = node.branching
                nodes += self._branchings[node][1]
        bounds = {node: own.bound for node, own in self._shown.items()}
        for node in reversed(list(self._branchings)):
            below = min((bounds[child] for child in self._branchings[node][1]), default=-math.inf)
            if below > bounds[node]:
                bounds[node] = below
            else:
                del self._branchings[node]
        root = max(nodes[: len(roots)], key=bounds.__getitem__)
        self.bound = bounds[root]
        self._nodes = [root]
        for node in self._nodes:
            self._nodes += self._branchings[node][1] if node in self._branchings else []

    def leaves(self) -> list[tuple[Node, Shown]]:
        return [(node, self._shown[node]) for node in self._nodes if node not in self._branchings]

    def last_step(self) -> Step:
        steps = {node: node.step(shown) for node, shown in self.leaves()}
        for node in reversed(self._nodes):
            if node in self._branchings:
                how, children = self._branchings[node]
                steps[node] = _joined(how, [steps[child] for child in children])
        return steps[self._nodes[0]]


def _joined(how: Cover, children: list[Step]) -> Step:
    if isinstance(how, tuple):
        return split(how[0], _joined(how[1], children), _joined(how[2], children))
    return children[how] if isinstance(how, int) else how
