"""The finish: list the routes within a node's gap, and solve the MIP over them."""

import math
from typing import NamedTuple

from bnp.mip import scip
from bnp.mip.program import Effort
from bnp.model.solution import Solution
from bnp.runtime.job import Job
from bnp.search.context import Context
from bnp.search.listing import list_routes
from bnp.search.restricted import RestrictedMaster
from bnp.search.tree import Record, Solved
from pricing.terms import Order

_MOST_LISTED = 20_000
_MOST_IN_MIP = 2000
_WIDEST_GAP = 0.004
"""Beyond this share of the cost nearly every route is within the gap, which only a small instance can list."""
_SMALL = 15
_DEAREST = 1e8
"""Beyond this cost, SCIP's bounds are not as fine as `optimal` requires."""
_BYTES_IN_MIP = 20_000
_PATIENCE = 1.0
"""The work that the tree does beside a MIP before it waits for the answer."""
_TUNING = {**scip.LIGHT, "presolving/maxrounds": 0, "separating/maxroundsroot": 8}


class _Pending(NamedTuple):
    record: Record
    job: Job[tuple[Solution | None, float]]
    due: float


class Finish:
    """One MIP at a time runs beside the tree. Its node stays a leaf, with its bound, until the MIP is collected.

    The MIP relaxes the node, so its bound holds. Where its solution is no plan, that bound may not settle the node.
    """

    def __init__(self, context: Context) -> None:
        self.context, self.run = context, context.run
        self.pending: _Pending | None = None
        self._too_wide = math.inf
        self._memory = min(self.run.options.memory_bytes / 2, 1e9)
        # A later cut that keeps only some optimum may remove the one order of a route's stops that was listed.
        self._order = Order.NONE if all(plugin.keeps_every_plan for plugin in context.host.active) else Order.DIRECTION

    def narrow(self, solved: Solved, open_nodes: int) -> None:
        """Fix variables by their reduced costs, and list the routes that are left."""
        context, master, (record, _, duals) = self.context, self.context.master, solved
        cutoff, off = context.cutoff, context.host.disabled
        if cutoff == math.inf:
            return
        with self.run.during("listing"):
            if "fixing" not in off:
                record.lower, record.upper = duals.tightened(cutoff)
            gap = cutoff - record.bound
            share = self._memory / (open_nodes + 4) / (12 + 4 * master.network.most_visits)
            most = int(min(_MOST_IN_MIP if "listing" in off else _MOST_LISTED, share))
            narrow = gap < min(self._too_wide, _WIDEST_GAP * cutoff) or master.size < _SMALL
            if record.listed is not None or narrow:
                record.listed = list_routes(solved, record.upper, cutoff, most, self.run.checkpoint, order=self._order)
                if record.listed is None:
                    self._too_wide = 0.85 * gap
            if "listing" in off and not self.is_within_reach(record):
                record.listed = None

    def is_within_reach(self, record: Record) -> bool:
        most = min(_MOST_IN_MIP, self._memory / _BYTES_IN_MIP)
        wanted = self.run.options.finish and record.depth >= record.finish_from and self.context.cutoff <= _DEAREST
        return wanted and record.listed is not None and len(record.listed) <= most and most >= 1

    def start(self, solved: Solved) -> None:
        context, (record, _, duals) = self.context, solved
        assert record.listed is not None and self.pending is None
        with self.run.during("finish"):
            master = RestrictedMaster(context.master, duals.rows.rows, record.lower, record.upper, record.listed)
            context.count_columns(record.listed)
            effort = Effort(context.cutoff, tuning=_TUNING | scip.no_heuristics())
            job = Job(lambda: master.solve(effort, self.run), aside=self.run.options.threads > 1)
        self.pending = _Pending(record, job, self.run.work + _PATIENCE)

    @property
    def is_due(self) -> bool:
        return self.pending is not None and self.run.work >= self.pending.due

    def collect(self) -> Record:
        """Wait for the MIP. Returns its node, with the bound raised."""
        assert self.pending is not None
        (record, job, _), self.pending = self.pending, None
        with self.run.during("finish"):
            solution, bound = job.result()
        if solution is not None:
            self.context.offer(solution)
        record.bound = max(record.bound, bound)
        return record
