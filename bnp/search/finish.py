"""The finish: list the routes within a node's gap, and solve the MIP over them."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from bnp.mip.program import Effort
from bnp.model.solution import Solution
from bnp.runtime.tasks import Task
from bnp.search.context import Context
from bnp.search.listing import list_routes
from bnp.search.restricted import RestrictedMaster
from bnp.search.tree import Record, Solved
from pricing.terms import Order

_MOST_LISTED = 20_000
_MOST_IN_MIP = 3500
_WIDEST_GAP = 0.004
"""Beyond this share of the cost nearly every route is within the gap, which only a small instance can list."""
_SMALL = 15
_WITHOUT_PLAN = 12
"""The nodes that a small instance gets to find a plan, before all of its routes are listed."""
_MOST_NODES = 1500
"""A MIP that needs more is better split by the tree, with its cuts."""
_DEAREST = 1e8
"""Beyond this cost, of a plan or of one variable, SCIP's bounds are not as fine as `optimal` requires."""
_BYTES_IN_MIP = 20_000


class _Pending(NamedTuple):
    record: Record
    task: Task[tuple[Solution | None, float]]
    stand_in: Record | None
    """The node's only child. It joins the tree if the MIP leaves the node unsettled."""


class Finish:
    """The MIPs run beside the tree. A node stays a leaf, with its bound, until its MIP is collected.

    The MIP relaxes the node, so its bound holds. Where its solution is no plan, that bound may not settle the node.
    """

    def __init__(self, context: Context) -> None:
        self.context, self.run = context, context.run
        self.pending: list[_Pending] = []
        self._too_wide = math.inf
        self._memory = min(self.run.options.memory_bytes / 2, 1e9)
        # A later cut that keeps only some optimum may remove the one order of a route's stops that was listed.
        # And a local cut may rest on a node's bound, which must then hold for the other orders too.
        picky = any(plugin.is_local or not plugin.keeps_every_plan for plugin in context.host.active)
        self._order = Order.DIRECTION if picky else Order.NONE

    def narrow(self, solved: Solved, open_nodes: int) -> None:
        """Fix variables by their reduced costs, and list the routes that are left."""
        context, master, (record, _, duals) = self.context, self.context.master, solved
        cutoff, off = min(context.cutoff, duals.dearest()), context.host.disabled
        if context.cutoff == math.inf and (master.size >= _SMALL or self.run.nodes < _WITHOUT_PLAN):
            return
        with self.run.during("listing"):
            if "fixing" not in off:
                record.lower, record.upper = duals.tightened(cutoff)
            gap = cutoff - record.bound
            share = self._memory / (open_nodes + 4) / (12 + 4 * master.network.most_visits)
            most = int(min(_MOST_IN_MIP if "listing" in off else _MOST_LISTED, share))
            narrow = gap < min(self._too_wide, _WIDEST_GAP * abs(cutoff)) or master.size < _SMALL
            if record.listed is not None or narrow:
                record.listed = list_routes(solved, record.upper, cutoff, most, context.routes, order=self._order)
                if record.listed is None:
                    self._too_wide = 0.85 * gap
            if "listing" in off and not self.is_within_reach(solved):
                record.listed = None

    def is_within_reach(self, solved: Solved) -> bool:
        record, cutoff = solved.record, min(self.context.cutoff, solved.duals.dearest())
        most = min(_MOST_IN_MIP, self._memory / _BYTES_IN_MIP)
        objective = self.context.master.objective
        dearest = max(abs(cutoff - objective.constant), abs(objective.factors).max())
        wanted = self.run.options.finish and record.depth >= record.finish_from and dearest <= _DEAREST
        return wanted and record.listed is not None and len(record.listed) <= most and most >= 1

    def start(self, solved: Solved, stand_in: Record | None) -> None:
        context, (record, _, duals) = self.context, solved
        assert record.listed is not None
        with self.run.during("finish"):
            master = RestrictedMaster(context.master, duals.rows.rows, record.lower, record.upper, record.listed)
            context.count_columns(record.listed)
            effort = Effort(context.cutoff, _MOST_NODES)
            self.pending.append(_Pending(record, context.tasks.start(partial(master.solve, effort)), stand_in))

    def collect(self, wait: bool) -> Iterator[tuple[Record, Record | None]]:
        """The nodes whose MIP has ended or is no longer needed, with their bounds raised, and their stand-ins."""
        context = self.context

        def is_over(pending: _Pending) -> bool:
            return pending.record.bound >= context.cutoff or pending.task.ended

        with self.run.during("finish"):
            if wait:
                context.tasks.wait_until(lambda: any(map(is_over, self.pending)))
            over = list(filter(is_over, self.pending))
        for pending in over:
            self.pending.remove(pending)
            record, task, stand_in = pending
            if task.ended:
                solution, bound = task.result()
                if solution is not None:
                    context.offer(solution)
                record.bound = max(record.bound, bound)
            else:
                task.cancel()
            yield record, stand_in
