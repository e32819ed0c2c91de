"""SCIP as the engine of a subtree: it solves the LPs of one node at a time, and keeps their bases for the next."""

from collections.abc import Generator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pyscipopt import SCIP_LPSOLSTAT, SCIP_RESULT, SCIP_STAGE

from bnp.mip.scip_model import Guard, new_model, optimize
from bnp.node import callbacks
from bnp.node.accounts import LpAccount
from bnp.node.callbacks import Answer
from bnp.node.column_generation import ColumnGeneration
from bnp.node.lp import Handle, MasterLp
from bnp.node.probing import Prober
from bnp.node.searcher import Searcher
from bnp.node.steps import NodeSolver, Outcome, Relaxation
from bnp.tree.open_node import LocalRow, OpenNode
from pricing.routes import Routes

_ROOT = 1
"""SCIP's number for its first node."""
_NEVER = -1
"""SCIP's age limit for rows that are never dropped."""


@dataclass(eq=False)
class _Scope:
    """The rows that one solve of a node added to SCIP. They are released once no warm start below needs them."""

    parent: "_Scope | None"
    handles: list[Handle] = field(default_factory=list)
    users: int = 0


class _WarmStart(NamedTuple):
    """The place of an open node in SCIP's tree, which has the rows and the basis of the LP that it came from."""

    node: OpenNode
    scip_node: Any
    missing_rows: tuple[LocalRow, ...]
    scope: _Scope | None


class Engine:
    """One instance of SCIP, begun at one open node.

    It is only a cache: any open node can begin a new engine. It has a warm start for each open node that came from it.
    """

    def __init__(self, searcher: Searcher, root: OpenNode, columns: Routes, keeps_cuts: bool = False) -> None:
        """With `keeps_cuts`, the LP drops no cut, however long that has been slack."""
        self.searcher = searcher
        self.run = searcher.run
        self.scip = new_model(self.run)
        self.guard = Guard(self.scip)
        self.lp = MasterLp(self.scip, searcher.model.master, root.lower, root.upper, searcher.model.lp_tolerance)
        pseudo_costs = searcher.experience.pseudo_costs
        self.relaxation = Relaxation(
            self.lp,
            ColumnGeneration(searcher, self.lp, searcher.params.pricing),
            Prober(self.run, self.lp, self.guard, pseudo_costs, searcher.params.branching.probe_iterations),
            LpAccount(self.run, self.lp),
        )
        self.is_usable = True
        """False once SCIP has ended, failed or been interrupted."""
        self._warm_starts = {root.tag: _WarmStart(root, None, root.rows, None)}
        self._node_memory = root.memory
        self._columns_at_first: int | None = None
        """The columns when its first node ended."""
        self._first_columns: Routes | None = columns
        self._unused_rows: list[Handle] = []
        self._loaded = 0
        """SCIP's number for the node whose rows are in the LP."""
        self._start: _WarmStart
        self._scope: _Scope
        self._solver: NodeSolver
        """These and the following are of the node in hand."""
        self._steps: Generator[None, bool, Outcome]
        self._outcome: Outcome | None = None
        self._wanted: Any = None
        """Its place in SCIP's tree, until SCIP has asked for it."""
        self._wanted_number = _ROOT
        callbacks.attach(self.scip, self, _NEVER if keeps_cuts else searcher.params.cuts.age_limit)

    def has_warm_start(self, node: OpenNode) -> bool:
        """Whether it has one for this very node, and not just for a copy."""
        known = self.node_with(node.tag)
        return self.is_usable and known is not None and known.rows is node.rows and known.lower is node.lower

    def node_with(self, tag: bytes) -> OpenNode | None:
        """The node of this tag for which it keeps a warm start."""
        known = self._warm_starts.get(tag)
        return None if known is None else known.node

    @property
    def warm_starts(self) -> int:
        return len(self._warm_starts) if self.is_usable else 0

    @property
    def memory(self) -> int:
        """The bytes of the nodes that have warm starts."""
        return self.warm_starts * self._node_memory

    @property
    def gathered_columns(self) -> int:
        """The columns that it has taken in since its first node. It cannot drop any."""
        return 0 if self._columns_at_first is None else len(self.lp.columns) - self._columns_at_first

    def solve(self, solver: NodeSolver) -> Outcome | None:
        """Solve a node that has a warm start. None if SCIP does not take it up."""
        self._start = self._warm_starts.pop(solver.node.given.tag)
        self._wanted = self._start.scip_node
        self._wanted_number = _ROOT if self._wanted is None else self._wanted.getNumber()
        self._scope = _Scope(self._start.scope, users=1)
        self._solver = solver
        self._steps = solver.steps()
        self._outcome = None
        next(self._steps)
        self._run_scip()
        if self._loaded != self._wanted_number:
            self.is_usable = False
            self.run.checkpoint()
            return None
        if self._outcome is None:  # its LP is infeasible, or SCIP has given it up
            self.run.checkpoint()
            self._go_on(is_optimal=False)
        self._scope.handles = self.lp.take_new_handles()
        self._leave(self._scope)
        if self._columns_at_first is None:
            self._columns_at_first = len(self.lp.columns)
        return self._outcome

    def forget(self, tag: bytes) -> None:
        """Give up the warm start of a node that will not come back."""
        if (start := self._warm_starts.pop(tag, None)) is not None:
            self._leave(start.scope)

    def free(self) -> None:
        self.is_usable = False
        self.scip.freeProb()
        self.scip.free()

    def _run_scip(self) -> None:
        """Have SCIP solve one node, and raise what a callback has raised."""
        self.is_usable = False
        self.scip.setParam("limits/totalnodes", self._nodes_solved() + 1)
        try:
            optimize(self.scip, self.run)
        except MemoryError:
            raise
        except Exception:  # SCIP has given up; the node keeps its bound
            pass
        else:
            self.is_usable = self.scip.getStatus() == "totalnodelimit" and self.guard.failure is None
        if self.guard.failure is not None:
            raise self.guard.failure

    def _nodes_solved(self) -> int:
        return int(self.scip.getNTotalNodes()) if self.scip.getStage() == SCIP_STAGE.SOLVING else 0

    def _leave(self, scope: _Scope | None) -> None:
        """One user of a scope is done with it."""
        while scope is not None:
            scope.users -= 1
            if scope.users:
                return
            self._unused_rows += scope.handles
            scope = scope.parent

    # What SCIP calls

    def select(self) -> Answer:
        wanted = self._wanted
        self._wanted = None
        return {} if wanted is None else {"selnode": wanted}

    def load(self) -> Answer:
        """SCIP is about to solve an LP."""
        if self.scip.inProbing():
            self.relaxation.prober.load()
            return {}
        current = self.scip.getCurrentNode()
        assert current is not None
        if current.getNumber() != self._wanted_number:
            return {"infeasible": True}
        if self._loaded == self._wanted_number:
            self._solver.add_early_cuts()
            return {}
        self._loaded = self._wanted_number
        self.lp.catch_up()
        self.lp.release(self._unused_rows)
        self._unused_rows = []
        if self._loaded == _ROOT:
            self.lp.add_model_rows(self.searcher.model.lp_rows)
        for removable in (False, True):
            if rows := [local.row for local in self._start.missing_rows if local.is_removable == removable]:
                self.lp.add_rows(rows, removable)
        return {}

    def price(self, farkas: bool) -> Answer:
        """SCIP has solved the restricted master, or found it infeasible."""
        _, columns, prober, account = self.relaxation
        self.run.checkpoint()
        account.charge_round(self._solver.quantum.memory_elsewhere)
        is_fathomed = False
        with self.run.during("pricing"):
            if prober.child is not None:
                duals = self.lp.duals_within(prober.child.lower, prober.child.upper, farkas)
                columns.price(duals, prober.child.enumerated, lambda duals: None)
            elif not self._add_first_columns():
                is_fathomed = self._solver.price(farkas)
        return {"result": SCIP_RESULT.SUCCESS, "stopearly": is_fathomed}

    def enforce(self, has_lp: bool) -> Answer:
        """Column generation has ended. SCIP asks what to do with the LP's solution, or without one."""
        if self._outcome is not None:
            return {"result": SCIP_RESULT.CUTOFF}
        is_optimal = has_lp and self.scip.getLPSolstat() == SCIP_LPSOLSTAT.OPTIMAL
        if not is_optimal:
            self.run.checkpoint()
        outcome = self._go_on(is_optimal)
        if outcome is None:
            return {"result": SCIP_RESULT.SEPARATED}
        if not outcome.open_nodes or outcome.needs_new_lp:
            return {"result": SCIP_RESULT.CUTOFF}
        inherited = len(self.lp.local_rows())
        for node in outcome.open_nodes:
            self._keep_warm(node, node.rows[inherited:])
        return {"result": SCIP_RESULT.BRANCHED}

    def _add_first_columns(self) -> bool:
        routes = self._first_columns
        self._first_columns = None
        return routes is not None and self.relaxation.columns.add(routes) > 0

    def _go_on(self, is_optimal: bool) -> Outcome | None:
        """Take the node's steps up to its next LP, or to its outcome."""
        try:
            self._steps.send(is_optimal)
        except StopIteration as end:
            self._outcome = end.value
        return self._outcome

    def _keep_warm(self, node: OpenNode, missing_rows: tuple[LocalRow, ...]) -> None:
        """SCIP keeps the current LP for as long as a node of its tree hangs below it."""
        solved = self._solver.node.given
        scip_node = self.scip.createChild(0, node.bound)
        for variable, bound in self.lp.changed(node.lower, solved.lower):
            self.scip.chgVarLbNode(scip_node, variable, bound)
        for variable, bound in self.lp.changed(node.upper, solved.upper):
            self.scip.chgVarUbNode(scip_node, variable, bound)
        self._scope.users += 1
        self._warm_starts[node.tag] = _WarmStart(node, scip_node, missing_rows, self._scope)
