"""The search's tree as a proof: duals close its nodes, and each branching covers its node."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from bnp.certificate.checker import Row
from bnp.certificate.steps import CLAIM, Fact, Step, split, summed

Cover = int | Step | tuple[Row, "Cover", "Cover"]
"""How children cover a node: the number of a child, a step that rules a case out, or a split with its two cases."""
_SCALE = 2**70
_MOST_CASES = 400


class Shown(NamedTuple):
    """A bound with the duals that prove it. For an infinite one they are a ray, which needs no objective."""

    bound: float = -math.inf
    duals: Sequence[tuple[Fact, float]] = ()


@dataclass(eq=False)
class Node:
    rows: tuple[Row, ...]
    """Its branchings, from the root down."""
    shown: Shown
    branching: tuple[Cover, list["Node"]] | None = None

    def step(self) -> Step:
        bound, duals = self.shown
        claim = [(Fact(CLAIM), _SCALE)] * (bound < math.inf)
        return summed(self.rows, [*claim, *((fact, round(dual * _SCALE)) for fact, dual in duals)])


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


def last_step(roots: Sequence[Node], wanted: float) -> Step:
    """It shows the wanted bound, or the best there is, and goes no deeper than it must."""
    nodes, proved, steps = list(roots), dict[Node, float](), dict[Node, Step]()
    branchings = {}  # read once, as a search that overran its limit may still go on
    for node in nodes:  # the list grows meanwhile
        if node.shown.bound < wanted and node.branching:
            branchings[node] = node.branching
            nodes += branchings[node][1]
    for node in reversed(nodes):
        how, children = branchings.get(node, (0, []))
        below = min((proved[child] for child in children), default=-math.inf)
        proved[node] = max(node.shown.bound, below)
        steps[node] = _joined(how, [steps[child] for child in children]) if below > node.shown.bound else node.step()
    return steps[max(roots, key=proved.__getitem__)]


def _joined(how: Cover, children: list[Step]) -> Step:
    if isinstance(how, tuple):
        return split(how[0], _joined(how[1], children), _joined(how[2], children))
    return children[how] if isinstance(how, int) else how
