"""A node outside a search, on which cuts and branchings can be tried."""

import math
from collections.abc import Iterable
from typing import Any, Self

from bnp.errors import InputError, shown, whole
from bnp.inspection import notebook
from bnp.inspection.subtree import Subtree, search_below
from bnp.inspection.workbench import TO_THE_END, Workbench, as_open_node
from bnp.model.expression import Expr, Inequality, in_season
from bnp.model.problem import Problem
from bnp.model.rows import Row
from bnp.model.solution import INTEGER
from bnp.node.disjunction import of_children
from bnp.node.node_view import NodeView
from bnp.node.probing import largest_gain
from bnp.plugins.candidate import Candidate, Children
from bnp.search.whole_view import WholeView

_OWNER = "tried"
"""The name under which the rows stand that are tried on a node."""


class LiveNode(NodeView):
    """A `Node` that can solve its LP again. No method changes it.

    A gain is the rise of the LP's value, and counts up to the incumbent. Nothing tests that a cut is valid.
    """

    _bench: Workbench
    _view: NodeView
    """The node in the numbers of its own model."""

    def gain(self, cuts: Inequality | Iterable[Inequality]) -> float:
        """What these cuts gain together, once pricing has ended. Without an incumbent, an infeasible LP gains `inf`."""
        return self._bench.gain(self._view, self._bench.with_rows(self._view, self._rows(cuts)))

    def with_cuts(self, cuts: Inequality | Iterable[Inequality]) -> "LiveNode | None":
        """The node after a round with these cuts, priced to its end; None if they make its LP infeasible."""
        view = self._bench.with_rows(self._view, self._rows(cuts))
        if view is None:
            return None
        return live(self._bench, view).seasons[self.problem.seasons.index(self.problem)]

    def probe(self, candidate: Expr | Children | Candidate, pricing_rounds: int | None = None) -> tuple[float, ...]:
        """What each child of a branching gains: after so many rounds of pricing, or by default once that has ended.

        An expression stands for its value rounded down and up. `children(...)` gives any other branching.
        """
        rounds = TO_THE_END if pricing_rounds is None else whole("pricing_rounds", pricing_rounds, 0, TO_THE_END)
        children = [list(map(self._inward, child)) for child in self._children(candidate)]
        solution = self._view.solved.solution
        (gains,) = self._bench.probe(self._view, [of_children(_OWNER, children, solution, None)], rounds)
        most = largest_gain(solution.objective, self._bench.searcher.cutoff)
        return tuple(self._bench.gap(self._view) if math.isclose(gain, most) else gain for gain in gains)

    def solve(self, **settings: Any) -> Subtree:
        """Search the node's subtree, with the options of the solve that it came from.

        Keywords are those of `bnp.solve` for limits, plug-ins and settings. `plugins`, `disable`, `settings` and
        `plugin_options` add to that solve's.
        """
        packed = self._bench.searcher.packer.pack(as_open_node(self._view))
        return search_below(self._bench.setup.changed(**settings), packed)

    def _repr_html_(self) -> str:
        return notebook.node_card(self)

    def _during(self, problem: Problem) -> Self:
        other = super()._during(problem)
        vars(other).update(_bench=self._bench, _view=self._view)
        return other

    def _inward(self, inequality: Inequality) -> Inequality:
        return self._bench.inward(in_season(inequality, self.problem.season))

    def _rows(self, cuts: Inequality | Iterable[Inequality]) -> list[Row]:
        given = list(cuts) if isinstance(cuts, Iterable) else [cuts]
        for cut in given:
            if not isinstance(cut, Inequality):
                hint = "; call it with the node" if callable(cut) else ""
                raise InputError(f"a cut must be an inequality, not {shown(cut)}{hint}")
        return [Row.of(self._inward(cut), self._bench.searcher.model.master, _OWNER) for cut in given]

    def _children(self, candidate: Expr | Children | Candidate) -> Iterable[Iterable[Inequality]]:
        if isinstance(candidate, Expr):
            below = math.floor(self.value(candidate) + INTEGER)
            return [candidate <= below], [candidate >= below + 1]
        if isinstance(candidate, Children):
            return candidate.inequalities
        if isinstance(candidate, Candidate):
            return candidate.children
        raise InputError(f"probe takes an expression or children(...), not {shown(candidate)}")


class _LivePart(LiveNode, WholeView):
    """A live node of a component, in the numbers of the whole problem."""


def workbench_of(node: LiveNode) -> Workbench:
    return node._bench  # noqa: SLF001


def live(bench: Workbench, view: NodeView) -> LiveNode:
    """The live node of a view that was solved on this workbench."""
    node = object.__new__(LiveNode if bench.adapter is None else _LivePart)
    as_plugins_get_it = view if bench.adapter is None else bench.adapter.view(view)
    vars(node).update(vars(as_plugins_get_it), _bench=bench, _view=view, _others={})
    return node
