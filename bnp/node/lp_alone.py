"""The LP of one node alone: priced to its end, with just its own cuts, and with no heuristic or cutoff."""

from collections.abc import Callable, Generator
from dataclasses import replace

from bnp.node.branching import Brancher
from bnp.node.cut_loop import CutLoop
from bnp.node.engine import Engine
from bnp.node.enumeration import Enumeration
from bnp.node.node_view import NodeView
from bnp.node.searcher import Searcher
from bnp.node.steps import NodeSolver, Outcome, Techniques
from bnp.tree.open_node import OpenNode
from bnp.tree.report import Ending, Quantum


def solve_lp(
    searcher: Searcher, node: OpenNode, probing: Callable[[NodeView], None] = lambda view: None
) -> NodeView | None:
    """The node with its LP's solution; None if that LP is infeasible. `probing` is called while SCIP has the LP."""
    engine = Engine(searcher, node, node.columns, keeps_cuts=True)
    try:
        solver = _LpSolver(searcher, engine, node, probing)
        outcome = engine.solve(solver)
    finally:
        engine.free()
    if outcome is None or outcome.ending is Ending.FAILED:
        raise RuntimeError(f"the LP of node {node.number} gave no clear answer")
    return solver.view


class _LpSolver(NodeSolver):
    def __init__(self, searcher: Searcher, engine: Engine, node: OpenNode, probing: Callable[[NodeView], None]) -> None:
        params = searcher.params
        techniques = Techniques(
            CutLoop(searcher, replace(params.cuts, most_rounds=0)),
            Enumeration(searcher, params.enumeration),
            Brancher(searcher, params.branching),
        )
        super().__init__(searcher, techniques, engine.relaxation, node, Quantum(), _NoTree())
        self._probing = probing

    def steps(self) -> Generator[None, bool, Outcome]:
        is_optimal = yield
        if self._is_infeasible:
            return Outcome(Ending.INFEASIBLE)
        if not is_optimal or self._duals is None:
            return Outcome(Ending.FAILED)
        self.view = NodeView(self.searcher, self._solved(self._duals), self.prober)
        with self.prober.at(self.view.solved):
            self._probing(self.view)
        return Outcome(Ending.OPEN)

    def _is_fathomed(self) -> bool:
        return False


class _NoTree:
    """The link of a node for which no tree waits."""

    def advanced(self, node: OpenNode) -> None:
        pass

    def collect(self) -> None:
        pass
