"""What the steps of a node cost: in deterministic time, which is about seconds, and in memory."""

from bnp.model.master import Master
from bnp.node.lp import MasterLp
from bnp.runtime.run import Run
from bnp.tree.thinning import room_for_the_tree

_PRICING, _SEPARATION, _PROBE = 1e-4, 2e-4, 3e-5
"""The time of a round of column generation, of a round of cuts and of a probed child, for each community."""
_OVERHEAD = 20
"""Each of those takes as long as if there were so many communities more."""
_PIVOT = 1e-7
"""The time of a simplex iteration, for each row."""
COLUMN_BYTES = 3000
"""The memory of a column."""


def separation_work(master: Master) -> float:
    return _SEPARATION * (_OVERHEAD + master.size)


def probe_work(master: Master) -> float:
    return _PROBE * (_OVERHEAD + master.size)


class LpAccount:
    """It charges the run for the work of one LP, and holds that LP to the memory limit."""

    def __init__(self, run: Run, lp: MasterLp) -> None:
        self.run = run
        self.lp = lp
        self._iterations = 0

    def charge_round(self, memory_elsewhere: int) -> None:
        """Count the work since the last round of column generation, and stop the run if the memory is used up."""
        lp = self.lp
        pivots = lp.scip.getNLPIterations() - self._iterations
        self._iterations += pivots
        self.run.spend(_PIVOT * pivots * len(lp.rows) + _PRICING * (_OVERHEAD + lp.master.size))

        # Labels and enumerations shrink to fit the limit. Columns and open nodes cannot.
        held = COLUMN_BYTES * len(lp.columns) + memory_elsewhere
        if held > room_for_the_tree(self.run.options):
            self.run.stop("memory_limit", f"the columns and open nodes take {held / 2**20:,.0f} MB")
