"""`solve_subtree`: from an open node to a report."""

import time
from contextlib import suppress
from typing import Any

from bnp.model.model import Model
from bnp.node import enumerated_mip
from bnp.node.branching import Brancher
from bnp.node.cut_loop import CutLoop
from bnp.node.engines import Engines
from bnp.node.enumeration import Enumeration
from bnp.node.logbook import Logbook
from bnp.node.searcher import Searcher
from bnp.node.steps import NodeSolver, Outcome, Techniques
from bnp.params import Params
from bnp.runtime.limits import Stop
from bnp.runtime.tasks import Task
from bnp.tree.coordinator import Link
from bnp.tree.frontier import Frontier
from bnp.tree.open_node import OpenNode, Waiting
from bnp.tree.report import Ending, MipReport, PlanValues, Quantum, Report, Visit
from bnp.tree.selection import Selection


class LocalExecutor:
    """It solves subtrees with a searcher of this process, and keeps SCIP's LPs between calls for a warm start."""

    def __init__(self, searcher: Searcher) -> None:
        self.searcher = searcher
        self.engines = Engines(searcher)
        self._techniques: Techniques | None = None
        self._logbook = None if searcher.run.options.trace is None else Logbook(searcher)
        self._solver: NodeSolver
        """That of the node in hand."""

    def solve_subtree(
        self, model: Model, node: Waiting, cutoff: float, params: Params, quantum: Quantum, link: Link | None = None
    ) -> Report:
        """Solve the node and its descendants, until the quantum is used up or the run is stopped."""
        searcher = self.searcher
        techniques = self._set_up(model, params)
        searcher.given_cutoff = cutoff
        known_plan = searcher.incumbent.best
        subtree = _Subtree(self.engines.opened(node), quantum, link)
        deadline = time.monotonic() + quantum.seconds
        selection = Selection(params.tree, model.master.size)
        next_node = subtree.frontier.best()
        with suppress(Stop):
            while next_node is not None and len(subtree.visits) < quantum.nodes:
                self._visit(next_node, subtree, techniques)
                if time.monotonic() > deadline:
                    break
                next_node = selection.next_in_subtree(
                    subtree.frontier, subtree.dive, searcher.cutoff, quantum.least_elsewhere, params.parallel.lead
                )
        best = searcher.incumbent.best
        return subtree.report(None if best is None or best is known_plan else PlanValues.of(best))

    def start_mip(self, model: Model, node: Waiting, cutoff: float, params: Params) -> Task[MipReport]:
        return enumerated_mip.start_mip(model, self.engines.opened(node), cutoff, params, self.searcher)

    def forget(self, node: Waiting) -> None:
        self.engines.forget(node.tag)

    def close(self) -> None:
        """Free SCIP. Any later node starts with a new LP."""
        self.engines.free()

    def _set_up(self, model: Model, params: Params) -> Techniques:
        """The techniques for this model and these settings. For others than the last, all starts afresh."""
        searcher = self.searcher
        if self._techniques is None or model is not searcher.model or params is not searcher.params:
            self.close()
            searcher.load(model)
            searcher.params = params
            self._techniques = Techniques(
                CutLoop(searcher, params.cuts),
                Enumeration(searcher, params.enumeration),
                Brancher(searcher, params.branching),
            )
        return self._techniques

    def _visit(self, node: OpenNode, subtree: "_Subtree", techniques: Techniques) -> None:
        """Solve one node, and tell the observers."""
        run = self.searcher.run
        run.checkpoint()
        subtree.take(node)
        if self.searcher.fathoms(node.bound):
            self.forget(node)
            subtree.end(Outcome(Ending.PRUNED))
            run.emit("node")
            return
        if not node.is_resumed:
            run.counts.nodes += 1
        logbook = self._logbook
        if logbook is not None:
            logbook.begin()
        try:
            outcome = self._solve(node, subtree, techniques)
        except Stop:
            if logbook is not None:
                subtree.log_stop(logbook.log(self._solver))
            raise
        solver = self._solver
        subtree.end(outcome, None if logbook is None else logbook.log(solver))
        self.engines.pool_columns(outcome.open_nodes)
        if not outcome.needs_new_lp:
            run.emit("node", solver.view)
        if outcome.ending is Ending.BRANCHED:
            run.emit("branch", solver.view)

    def _solve(self, node: OpenNode, subtree: "_Subtree", techniques: Techniques) -> Outcome:
        """From the node's warm start if SCIP has one and takes it up; else in a new LP."""
        warm = self.engines.warm(node)
        engine = warm or self.engines.cold(node)
        self._solver = NodeSolver(self.searcher, techniques, engine.relaxation, node, subtree.quantum(), subtree)
        outcome = engine.solve(self._solver)
        if outcome is None and warm is not None:
            return self._solve(node, subtree, techniques)
        return outcome or Outcome(Ending.FAILED)


class _Subtree:
    """The account of one call of `solve_subtree`. It is the link of the node in hand to the rest of the tree."""

    def __init__(self, root: OpenNode, quantum: Quantum, link: Link | None) -> None:
        self.frontier = Frontier([root])
        self.visits: list[Visit] = []
        self.dive: int | None = root.number
        self._given = quantum
        self._link = link
        self._next_number = quantum.next_number
        self._handed_back: list[OpenNode] = []
        self._in_hand: OpenNode | None = None

    def quantum(self) -> Quantum:
        """The quantum of the node in hand, for which the subtree's other nodes wait elsewhere too."""
        return self._given._replace(
            next_number=self._next_number,
            least_elsewhere=min(self._given.least_elsewhere, self.frontier.bound),
            waiting_elsewhere=self._given.waiting_elsewhere + len(self.frontier),
            memory_elsewhere=self._given.memory_elsewhere + self.frontier.memory,
        )

    def take(self, node: OpenNode) -> None:
        self.frontier.remove(node)
        self._in_hand = node

    def advanced(self, node: OpenNode) -> None:
        self._in_hand = node
        if self._link is not None:
            self._link.progressed(self.report(None))

    def collect(self) -> None:
        if self._link is not None:
            self._link.collect()

    def end(self, outcome: Outcome, log: dict[str, Any] | None = None) -> None:
        """The node in hand has ended. Its children stay in this subtree; the node itself goes to the coordinator."""
        node = self._in_hand
        assert node is not None
        self.visits.append(Visit(node, node.bound, outcome.ending, log))
        if outcome.ending is Ending.BRANCHED:
            for child in outcome.open_nodes:
                self.frontier.add(child)
            self._next_number += len(outcome.open_nodes)
        else:
            self._handed_back += outcome.open_nodes
        self.dive = outcome.dive
        self._in_hand = None

    def log_stop(self, log: dict[str, Any]) -> None:
        """The node in hand was stopped, and stays open."""
        assert self._in_hand is not None
        self.visits.append(Visit(self._in_hand, self._in_hand.bound, Ending.OPEN, log))

    def report(self, plan: PlanValues | None) -> Report:
        """A node that was stopped in mid-solve stays open, with the bound, the cuts and the columns that it had."""
        stopped = () if self._in_hand is None else (self._in_hand,)
        open_nodes = (*stopped, *self._handed_back, *self.frontier)
        return Report(open_nodes, tuple(self.visits), plan, self._next_number, self.dive)
