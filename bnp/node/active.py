"""A node while it is being solved."""

from dataclasses import dataclass
from typing import NamedTuple

from bnp.model.conditioning import scaled
from bnp.model.model import Model
from bnp.model.rows import Row
from bnp.model.solution import Solution
from bnp.node.duals import Duals
from bnp.tree.open_node import LocalRow, OpenNode
from pricing.arrays import Floats
from pricing.routes import Routes


@dataclass(eq=False)
class ActiveNode:
    """What changes while an open node is solved."""

    given: OpenNode
    bound: float
    lower: Floats
    upper: Floats
    """The bounds of the variables, which reduced-cost fixing tightens."""
    enumerated: Routes | None
    rounds: int
    """The rounds of cuts so far."""

    @staticmethod
    def of(node: OpenNode) -> "ActiveNode":
        return ActiveNode(node, node.bound, node.lower, node.upper, node.enumerated, node.rounds)


class LpContents(NamedTuple):
    """What a node's LP holds at one moment."""

    columns: Routes
    rows: tuple[LocalRow, ...]
    """Those beyond the model's."""


class Solved(NamedTuple):
    """A node with a primal and a dual solution of its LP."""

    node: ActiveNode
    solution: Solution
    duals: Duals


def lp_rows(model: Model, node: OpenNode) -> list[Row]:
    """The rows of a node's LP: the model's, and then the node's own."""
    return [*(scaled(row, model.master) for row in model.lp_rows), *(local.row for local in node.rows)]
