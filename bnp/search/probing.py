"""Estimates of what a branching gains: from its children's LPs, and from the past. Nothing is pruned by them."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from pyscipopt import SCIP_LPSOLSTAT

from bnp.mip.scip_model import Guard
from bnp.runtime.run import Run
from bnp.search.lp import Lp
from bnp.search.split import Split, narrowed
from bnp.search.tree import Record, Solved

_ITERATIONS = 100


class Prober:
    def __init__(self, run: Run, lp: Lp, guard: Guard) -> None:
        self.run, self.lp, self.model, self.guard = run, lp, lp.model, guard
        self.child: Record | None = None
        """The one whose LP SCIP is solving just now."""
        self._scored: Solved | None = None
        self._seen: dict[tuple[Hashable, int], tuple[float, int]] = {}

    def learn(self, split: Split, child: int, gain: float) -> None:
        """Pseudo-costs: the bound that each child has gained, for each unit that it moved the solution."""
        total, count = self._seen.get((split.key, child), (0.0, 0))
        self._seen[split.key, child] = total + max(gain, 0.0) / max(split.distances[child], 1e-3), count + 1

    def predict(self, split: Split) -> tuple[float, ...] | None:
        seen = [self._seen.get((split.key, child)) for child in range(len(split.children))]
        if None in seen:
            return None
        return tuple(distance * past[0] / past[1] for distance, past in zip(split.distances, seen) if past)

    @contextmanager
    def at(self, solved: Solved) -> Iterator[None]:
        """While inside, the children of this node may be probed."""
        self._scored = solved
        try:
            yield
        finally:
            self._scored = None
            if self.model.inProbing():
                self.model.endProbing()

    def probe(self, solved: Solved, split: Split, pricing_rounds: int, cutoff: float) -> tuple[float, ...]:
        model, gains, (record, solution, duals) = self.model, [], solved
        if self._scored is not solved:
            raise RuntimeError("node.probe() works only while a scorer is being asked about that node")
        self.run.checkpoint()
        here = solution.objective
        room = max(cutoff - here, 1e-6) if self.run.plan else 1 + abs(here)
        if not model.inProbing():
            model.startProbing()
        for child, rows in enumerate(split.rows):
            lower, upper, general = narrowed(duals.lower, duals.upper, rows)
            gain = room
            if (lower <= upper).all():
                model.newProbingNode()
                for variable, limit in self.lp.changed(lower, duals.lower):
                    model.chgVarLbProbing(variable, limit)
                for variable, limit in self.lp.changed(upper, duals.upper):
                    model.chgVarUbProbing(variable, limit)
                self.child = replace(record, lower=lower, upper=upper, added=general, handles=[])
                with self.lp.trial():
                    failed, _ = (
                        model.solveProbingLPWithPricing(maxpricerounds=pricing_rounds)
                        if pricing_rounds > 0
                        else model.solveProbingLP(_ITERATIONS)
                    )
                    if failed or model.getLPSolstat() != SCIP_LPSOLSTAT.INFEASIBLE:
                        gain = 0.0 if failed else min(max(self.lp.objective() - here, 0.0), room)
                    model.backtrackProbing(0)
                self.child = None
                if self.guard.failure is not None:
                    raise self.guard.failure
            self.run.spend(3e-5 * (20 + self.lp.master.size))
            self.learn(split, child, gain)
            gains.append(gain)
        return tuple(gains)
