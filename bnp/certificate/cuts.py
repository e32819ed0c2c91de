"""Which cuts enter the LP under a certificate: those that are proved, whoever proposes them."""

import math
from collections import Counter, defaultdict
from dataclasses import replace
from functools import lru_cache

from bnp.certificate import checker
from bnp.certificate.checker import EPS, ON_ROUTES
from bnp.certificate.prover import Prover
from bnp.certificate.rehearsal import Rehearsal
from bnp.certificate.steps import Fact
from bnp.certificate.translation import Inexpressible, Translation, exact
from bnp.certificate.tree import Node
from bnp.certificate.trial import size_of
from bnp.hosting.host import Active
from bnp.model.rows import Row

CUT_NODES, _HOPELESS_NODES = 60, 3
"""The most LPs for the proof of one cut: as a rule, and where others of its plug-in have mostly failed."""
_PATIENCE = 10
"""By so many, the failures must outnumber the proofs for that."""
_FINE_STEP, _SLACK = 1e-4, 1e-5
"""An LP must see a gap to refute. So a row whose step is below the first share of its largest factor gives up the
second share."""
_BOUND_SLACK = 1e-7
"""The share of a node's bound that is given up where a local cut rests on that bound."""


class Cuts:
    """It counts the different cuts of users' plug-ins that are left out."""

    def __init__(self, prover: Prover, translation: Translation, rehearsal: Rehearsal) -> None:
        self.prover, self.translation, self.rehearsal = prover, translation, rehearsal
        self._failures = Counter[tuple[str, int]]()
        self._left_out: dict[str, set[object]] = defaultdict(set)
        self._bound_fact = lru_cache(1)(self._bound_at)

    def left_out(self) -> dict[str, int]:
        return {name: len(keys) for name, keys in list(self._left_out.items()) if keys}

    def built_in(self, row: Row) -> list[Row]:
        """The sides of a row that could be proved."""
        facts = {}
        for sign, side in self.translation.sides(row).items():
            key = row.owner, min(self.prover.areas([side]), default=0)
            if fact := self.prover.prove(side, self._nodes(key)):
                facts[sign] = fact
            self._failures[key] += -1 if fact else 1
        return stating(row, facts)

    def of_user(self, plugin: Active, row: Row, node: Node | None) -> list[Row]:
        """The same for a row that may have any terms and factors, and may hold only under a node's branchings."""
        facts, key = {}, (plugin.name, 0)
        try:
            sides = self.with_slack(row)
        except Inexpressible:
            sides = {}
        for sign, side in sides.items():
            if node is not None and plugin.is_local:
                fact = self._local(side, node, self._nodes(key))
            else:
                fact = self.prover.prove(side, self._nodes(key), thorough=True)
            if fact:
                facts[sign] = fact
            self._failures[key] += -1 if fact else 1
        if not sides or len(facts) < len(sides):
            self._left_out[plugin.name].add(row.key)
        return stating(row, facts)

    def with_slack(self, row: Row) -> dict[int, checker.Row]:
        """Its sides, a little wider if an LP could not tell them from their opposites."""
        sides = self.translation.sides(row, EPS)
        for side in sides.values():
            if side.step < _FINE_STEP * size_of(side):
                return self.translation.sides(row, exact(_SLACK * size_of(side)))
        return sides

    def _nodes(self, key: tuple[str, int]) -> int:
        return CUT_NODES if self._failures[key] < _PATIENCE else _HOPELESS_NODES

    def _local(self, side: checker.Row, node: Node, nodes: int) -> Fact | None:
        best = max(node.lineage(), key=lambda earlier: earlier.shown.bound)
        bound = self._bound_fact(best, best.shown.bound)
        step = self.prover.refute([side.opposite(), *node.rows], nodes, thorough=True, more=bound)
        return None if step is None else Fact(side, step, is_local=True)

    def _bound_at(self, node: Node, bound: float) -> list[Fact]:
        """That no plan of the node is below its bound, if the objective is a sum of variables."""
        shown = node.shown
        if not math.isfinite(bound):
            return []
        below = self.rehearsal.claim(bound - _BOUND_SLACK * max(abs(bound), 1))
        if any(term.kind in ON_ROUTES for term, _ in below.left) or not self.prover.holds(node.weighted(shown, below)):
            return []
        return [Fact(below.opposite(), node.step(shown, below), is_local=True)]


def stating(row: Row, facts: dict[int, Fact]) -> list[Row]:
    """The row with exactly these sides. Sides that cross become two rows."""
    low = float(facts[1].row.least) if 1 in facts else -math.inf
    high = -float(facts[-1].row.least) if -1 in facts else math.inf
    pairs = [(low, high)] if low <= high else [(low, math.inf), (-math.inf, high)]
    return [replace(row, low=low, high=high, facts=facts) for low, high in pairs if facts]
