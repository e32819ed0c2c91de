"""A node from a primal and a dual solution of its LP that were kept. One exact pricing shows that they are optimal."""

from bnp.model.rows import Rows
from bnp.model.solution import Solution
from bnp.node.active import ActiveNode, LpContents, Solved
from bnp.node.column_generation import ColumnGeneration
from bnp.node.disjunction import Disjunction
from bnp.node.duals import Duals
from bnp.node.node_view import NodeView
from bnp.node.probing import NOT_SCORING
from bnp.node.searcher import Searcher
from bnp.tree.open_node import OpenNode
from pricing.arrays import Floats
from pricing.routes import Routes

_SAME_VALUE = 1e-4, 1e-8
"""A kept solution is optimal if its value and the Lagrangian bound differ by at most this much and this share."""
_FEASIBLE = 1e-4
"""It may break a row by so much beyond the row's margin."""


def restored(searcher: Searcher, node: OpenNode, rows: Rows, solution: Solution, values: Floats) -> NodeView | None:
    """The node with this solution and these duals of its rows; None unless they are optimal for its LP."""
    if (rows.violation(solution) > [_FEASIBLE + row.margin for row in rows.rows]).any():
        return None
    duals = Duals(rows, values, node.lower, node.upper)
    lp = _NoLp(searcher, node)
    ColumnGeneration(searcher, lp, searcher.params.pricing).price(duals, node.enumerated, lambda duals: None)
    bound = min(duals.bound(), solution.objective)  # the rows' margins may leave the solution below the bound
    if not is_same_value(bound, solution.objective):
        return None
    return NodeView(searcher, Solved(ActiveNode.of(node), solution, duals), lp)


def is_same_value(one: float, other: float) -> bool:
    absolute, relative = _SAME_VALUE
    return abs(one - other) <= absolute + relative * abs(other)


class _NoLp:
    """It stands in for the LP of a node that no solver holds."""

    def __init__(self, searcher: Searcher, node: OpenNode) -> None:
        self.pseudo_costs = searcher.experience.pseudo_costs
        self._node = node

    def contents(self) -> LpContents:
        return LpContents(self._node.columns, self._node.rows)

    def add_columns(self, routes: Routes) -> int:
        return 0

    def probe(self, solved: Solved, disjunction: Disjunction, pricing_rounds: int, cutoff: float) -> tuple[float, ...]:
        raise RuntimeError(NOT_SCORING)
