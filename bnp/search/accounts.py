"""What a search has spent: work, and memory."""

from bnp.runtime.run import Run
from bnp.search.lp import Lp

_COLUMN_BYTES, _NODE_BYTES, _LEAST_BYTES = 3000, 30_000, 2**24


class Accounts:
    def __init__(self, run: Run, lp: Lp) -> None:
        self.run, self.lp = run, lp
        self._iterations = 0

    def priced(self, open_nodes: int) -> None:
        """Count the work since the last round of pricing, and stop if the memory is used up."""
        run, lp = self.run, self.lp
        before, self._iterations = self._iterations, lp.model.getNLPIterations()
        run.spend(1e-7 * (self._iterations - before) * len(lp.rows) + 1e-4 * (20 + lp.master.size))

        # Labels and lists shrink to fit the limit. Columns and open nodes cannot.
        held = _COLUMN_BYTES * len(lp.columns) + (_NODE_BYTES + 16 * len(lp.variables)) * open_nodes
        if held > max(run.options.memory_bytes, _LEAST_BYTES):
            run.stop("memory_limit", f"the columns and open nodes take {held / 2**20:,.0f} MB")
