"""Strong branching: the LPs of a candidate's children, solved in SCIP's probing mode. Nothing is pruned by them."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Protocol

from pyscipopt import SCIP_LPSOLSTAT

from bnp.mip.scip_model import Guard
from bnp.model.bounds import Narrowed, narrowed
from bnp.model.rows import Row
from bnp.node.accounts import probe_work
from bnp.node.active import ActiveNode, LpContents, Solved
from bnp.node.disjunction import Disjunction, Probe
from bnp.node.lp import MasterLp
from bnp.runtime.run import Run
from bnp.tree.experience import PseudoCosts

NOT_SCORING = "node.probe() works only while a scorer is being asked about that node"


def largest_gain(value: float, cutoff: float) -> float:
    """The gain of a child that is fathomed or infeasible. It is finite, so that scores can be compared."""
    return max(cutoff - value, 1e-6) if cutoff < math.inf else 1 + abs(value)


class Probing(Protocol):
    """What the view of a node needs of its LP."""

    pseudo_costs: PseudoCosts

    def contents(self) -> LpContents:
        """The LP's columns and rows just now."""

    def probe(self, solved: Solved, disjunction: Disjunction, pricing_rounds: int, cutoff: float) -> tuple[float, ...]:
        """The gain of each child, up to the cutoff."""


class Prober:
    """It estimates what each child of a branching gains."""

    def __init__(self, run: Run, lp: MasterLp, guard: Guard, pseudo_costs: PseudoCosts, iterations: int) -> None:
        self.run = run
        self.lp = lp
        self.pseudo_costs = pseudo_costs
        self.child: ActiveNode | None = None
        """The child whose LP SCIP is solving just now."""
        self.probes: dict[Disjunction, list[Probe]] = {}
        """Those of the node that was last scored."""
        self._scip = lp.scip
        self._guard = guard
        self._iterations = iterations
        self._rows_to_load: tuple[Row, ...] = ()
        self._scored: Solved | None = None

    @contextmanager
    def at(self, solved: Solved) -> Iterator[None]:
        """While inside, the children of this node may be probed."""
        self._scored = solved
        self.probes = {}
        try:
            yield
        finally:
            self._scored = None
            if self._scip.inProbing():
                self._scip.endProbing()

    def contents(self) -> LpContents:
        return LpContents(self.lp.routes, self.lp.local_rows())

    def load(self) -> None:
        """Add the child's rows to the LP, which SCIP is about to solve."""
        if self._rows_to_load:
            self.lp.add_rows(self._rows_to_load, removable=False)
            self._rows_to_load = ()

    def probe(self, solved: Solved, disjunction: Disjunction, pricing_rounds: int, cutoff: float) -> tuple[float, ...]:
        """The gain of each child, up to the cutoff. The pseudo-costs learn from it."""
        if self._scored is not solved:
            raise RuntimeError(NOT_SCORING)
        self.run.checkpoint()
        here = solved.solution.objective
        room = largest_gain(here, cutoff)
        if not self._scip.inProbing():
            self._scip.startProbing()
        gains = []
        for child, rows in enumerate(disjunction.rows):
            bounds = narrowed(solved.duals.lower, solved.duals.upper, rows)
            value = math.inf if bounds.is_empty else self._solve_child(solved, bounds, pricing_rounds)
            gains.append(min(max(value - here, 0.0), room))
            self.run.spend(probe_work(self.lp.master))
            self.pseudo_costs.learn(disjunction.origin(child), gains[-1])
        self.probes.setdefault(disjunction, []).append(Probe(pricing_rounds, tuple(gains)))
        return tuple(gains)

    def _solve_child(self, solved: Solved, bounds: Narrowed, pricing_rounds: int) -> float:
        """The value of a child's LP: infinite if that is infeasible, and minus infinity if the solver fails."""
        scip = self._scip
        scip.newProbingNode()
        for variable, bound in self.lp.changed(bounds.lower, solved.duals.lower):
            scip.chgVarLbProbing(variable, bound)
        for variable, bound in self.lp.changed(bounds.upper, solved.duals.upper):
            scip.chgVarUbProbing(variable, bound)
        self.child = replace(solved.node, lower=bounds.lower, upper=bounds.upper)
        self._rows_to_load = bounds.general
        with self.lp.trial():
            if pricing_rounds > 0:
                has_failed, _ = scip.solveProbingLPWithPricing(maxpricerounds=pricing_rounds)
            else:
                has_failed, _ = scip.solveProbingLP(self._iterations)
            if has_failed:
                value = -math.inf
            else:
                value = math.inf if scip.getLPSolstat() == SCIP_LPSOLSTAT.INFEASIBLE else self.lp.objective()
            scip.backtrackProbing(0)
        self.child = None
        self._rows_to_load = ()
        if self._guard.failure is not None:
            raise self._guard.failure
        return value
