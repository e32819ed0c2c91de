"""The finish: list the routes within a node's gap, and solve the MIP over them."""

import math
from typing import NamedTuple

from bnp.master.context import Context
from bnp.master.knobs import K, log
from bnp.master.listing import list_routes
from bnp.master.tree import Record
from bnp.mip import scip
from bnp.mip.program import Effort
from bnp.model.restricted import RestrictedMaster, Solved
from bnp.plugins.node import Node
from bnp.runtime.job import Job
from pricing.terms import Order

_TUNING = {
    "presolving/maxrounds": K("fpre", 0),
    "propagating/probing/maxprerounds": 0,
    "presolving/maxrestarts": K("frestart", 0),
    "misc/usesymmetry": 0,
    "separating/maxroundsroot": K("fsep", -1),
}


class _Pending(NamedTuple):
    record: Record
    job: Job[Solved]
    due: float


class Finish:
    """One MIP at a time runs beside the tree. Its node stays a leaf, with its bound, until the MIP is collected."""

    def __init__(self, context: Context) -> None:
        self.context, self.run = context, context.run
        self.pending: _Pending | None = None
        self._too_wide = math.inf
        # A later cut that keeps only some optimum may remove the one order of a route's stops that was listed.
        self._order = Order.NONE if all(plugin.keeps_every_plan for plugin in context.host.active) else Order.DIRECTION

    def narrow(self, node: Node) -> None:
        """Fix variables by their reduced costs, and list the routes that are left."""
        context, record, duals = self.context, node._record, node._duals
        cutoff, off = context.cutoff, context.host.disabled
        if cutoff == math.inf:
            return
        with self.run.during("listing"):
            if "fixing" not in off:
                record.lower, record.upper = duals.tightened(cutoff)
            gap = cutoff - record.bound
            if record.listed is not None or gap < min(self._too_wide, K("listgap", 0.004) * cutoff) or context.problem.size < 15:
                record.listed = list_routes(record, duals, record.upper, cutoff, K("pool", 20000), order=self._order)
                if record.listed is None:
                    self._too_wide = 0.85 * gap
                else:
                    log("   listed", len(record.listed), "gap", gap)

    def is_within_reach(self, record: Record) -> bool:
        return self.run.options.finish and record.listed is not None and len(record.listed) <= K("fin", 2000)

    def start(self, node: Node) -> None:
        context, record, size = self.context, node._record, node.problem.size
        assert record.listed is not None and self.pending is None
        with self.run.during("finish"):
            master = RestrictedMaster(context.problem, node._duals.rows.rows, record.lower, record.upper, record.listed)
            master.program.priority[size : 2 * size] = 10
            context.count_columns(record.listed)
            tuning = _TUNING | ({} if K("fheur", 1) else scip.no_heuristics())
            effort = Effort(context.cutoff, tuning=tuning)
            job = Job(lambda: master.solve(scip.solve, effort), aside=self.run.options.threads > 1)
        self.pending = _Pending(record, job, 0)

    def collect(self) -> tuple[Record, bool]:
        """Wait for the MIP. Returns its node, with the bound raised, and whether the MIP was solved."""
        assert self.pending is not None
        (record, job, _), self.pending = self.pending, None
        with self.run.during("finish"):
            solution, outcome = job.result()
        log("   finish", record.number, outcome.finished, outcome.nodes, outcome.bound, solution and solution.cost)
        if solution is not None:
            self.context.offer(solution)
        record.bound = max(record.bound, outcome.bound)
        return record, outcome.finished
