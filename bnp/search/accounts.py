"""What a search has gained and spent: bound for each plug-in, work, and memory."""

from typing import TYPE_CHECKING

from bnp.search.tree import Record

if TYPE_CHECKING:
    from bnp.search.engine import Engine

_COLUMN_BYTES, _NODE_BYTES, _LEAST_BYTES = 3000, 30_000, 2**24


class Accounts:
    def __init__(self, engine: "Engine") -> None:
        self.engine, self.run = engine, engine.run
        self._iterations = 0

    def priced(self) -> None:
        """Count the work since the last round of pricing, and stop if the memory is used up."""
        engine, run = self.engine, self.run
        iterations, before = engine.model.getNLPIterations(), self._iterations
        self._iterations = iterations
        run.work += 1e-7 * (iterations - before) * len(engine.lp.rows) + 1e-4 * (20 + engine.context.problem.size)

        # Labels and lists shrink to fit the limit. Columns and open nodes cannot.
        node_bytes = _NODE_BYTES + 2 * engine.record.lower.nbytes
        held = _COLUMN_BYTES * len(engine.lp.columns) + node_bytes * len(engine.tree.waiting)
        if held > max(run.options.memory_bytes, _LEAST_BYTES):
            run.stop("memory_limit", f"the columns and open nodes take {held / 2**20:,.0f} MB")

    def solved(self, record: Record) -> None:
        """Book the gain of the last branching or round of cuts."""
        engine, run = self.engine, self.run
        bound = min(record.bound, engine.context.cutoff)
        if record.rounds:
            engine.separation.credit(bound)
        elif record.origin is not None and record.parent is not None:
            (candidate, child), gain = record.origin, max(bound - record.parent.bound, 0)
            engine.brancher.history.learn(candidate, child, gain)
            engine.brancher.rules[candidate.rule].bound_gained += gain / len(candidate.children)
        if record.parent is None:
            run.root_bound = min(record.bound, run.upper)
            if not record.rounds:
                run.root_bound_before_cuts = run.root_bound
