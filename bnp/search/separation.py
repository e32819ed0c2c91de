"""Rounds of cuts at a node."""

import numpy as np

from bnp.hosting.host import Active
from bnp.model.rows import Row, Rows
from bnp.model.solution import Solution
from bnp.plugins.plugin import DEFAULT_PRIORITY
from bnp.plugins.views import Node
from bnp.search.context import Context
from bnp.search.tree import Record

_VIOLATED = 1e-5
_MOST_ROUNDS = 300
_STALL = 0.02
"""Cuts have stalled when a round closes less than this share of the gap."""
_WIDEST_GAP, _WIDEST_OF_PEOPLE = 0.003, 0.03
"""Without a good plan, the gap counts as this share of the bound: as a rule, and of the people left uncovered."""


class Separation:
    """Which separators to ask, by their priority.

    Those above the default are asked even while pricing goes on, and those at it each time that pricing ends. Those
    below wait for whole totals, and until the ones above have no cut or their cuts have stopped paying.
    """

    def __init__(self, context: Context) -> None:
        self.context = context
        separators = context.host.of("separator")
        self._eager = [plugin for plugin in separators if plugin.priority > DEFAULT_PRIORITY]
        self._always = [plugin for plugin in separators if plugin.priority >= DEFAULT_PRIORITY]
        self._later = [level for level in context.host.levels("separator") if level[0].priority < DEFAULT_PRIORITY]
        self._seen_whole = False

    def begin(self, record: Record) -> None:
        self._record = record
        self._bounds: list[float] = []
        self._makers: dict[Active, int] = {}
        self._patience = 3 if self._seen_whole else 8
        """Rounds without gain. The cuts of the first node with whole totals serve nearly the whole tree."""
        self._in_vain, self._rounds = False, 0

    def is_eager(self, hurry: bool) -> bool:
        """Whether to cut while pricing goes on. Unless in a hurry, a node's LP is first solved without new cuts."""
        return bool(self._eager) and self._rounds < _MOST_ROUNDS and (hurry or bool(self._bounds and not self._in_vain))

    def credit(self, bound: float) -> None:
        """Share the gain of the last round among its separators, by their numbers of cuts."""
        for plugin, count in self._makers.items() if self._bounds else ():
            plugin.bound_gained += max(bound - self._bounds[-1], 0) * count / sum(self._makers.values())
        self._makers = {}

    def eager_cuts(self, node: Node, solution: Solution) -> list[Row]:
        rows = self._ask(self._eager, node, solution)
        self._in_vain, self._rounds = not rows, node.round
        return rows

    def cuts(self, node: Node, solution: Solution) -> list[Row]:
        self._bounds.append(node.bound)
        widest = _WIDEST_OF_PEOPLE if self.context.changes.counts_people else _WIDEST_GAP
        gap = min(self.context.cutoff - node.bound, widest * abs(node.bound))
        hurry = not node.has_whole_totals and not self.context.run.options.root_only
        if hurry:  # branching on a total will gain a good part of a salary
            salary = node.problem.parameters.leader_salary if node.minimises_cost else 0.05 * abs(node.bound)
            stalled = self._stalled(1, 0.1 * salary)
        else:
            stalled = self._stalled(self._patience, _STALL * gap)
            self._seen_whole = True
        if stalled or node.round >= _MOST_ROUNDS:
            return []
        rows = self._ask(self._always, node, solution)
        for level in () if hurry else self._later:
            if rows and not self._stalled(1, _STALL * gap):
                break
            rows += self._ask(level, node, solution)
        self._in_vain = False
        return rows

    def _stalled(self, rounds: int, least: float) -> bool:
        return len(self._bounds) > rounds and self._bounds[-1] - self._bounds[-1 - rounds] <= rounds * least + 1e-9

    def _ask(self, plugins: list[Active], node: Node, solution: Solution) -> list[Row]:
        rows: dict[object, Row] = {}
        for plugin in plugins:
            before = len(rows)
            rows.update((row.key, row) for row in self._violated(plugin, node, solution))
            if made := len(rows) - before:
                self._makers[plugin] = self._makers.get(plugin, 0) + made
                plugin.made += made
        return list(rows.values())

    def _violated(self, plugin: Active, node: Node, solution: Solution) -> list[Row]:
        rows = self.context.rows_from(plugin, node.seasons)
        if not rows:
            return []
        batch = Rows(rows, solution.master)
        self.context.claim(plugin, batch, self._record)
        scale = np.maximum(1.0, np.minimum(np.abs(batch.low), np.abs(batch.high)))
        violated = [rows[k] for k in np.flatnonzero(batch.violation(solution) > _VIOLATED * scale)]
        return self.context.witness.cuts(plugin, violated, self._record)
