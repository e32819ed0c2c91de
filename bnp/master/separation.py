"""Rounds of cuts at a node."""

import numpy as np

from bnp.master.context import Context
from bnp.master.knobs import K
from bnp.model.rows import Row, Rows
from bnp.plugins.host import Active
from bnp.plugins.node import Node

_VIOLATED = 1e-5
_MOST_ROUNDS = 300


class Separation:
    """Separators of a lower priority are asked only when those above have no cut, or their cuts have stopped paying."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.levels = context.host.levels("separator")
        self.begin()

    def begin(self) -> None:
        self._bounds: list[float] = []
        self._makers: dict[Active, int] = {}
        self.is_eager = True

    def eager_cuts(self, node: Node) -> list[Row]:
        rows = self._ask([p for level in self.levels for p in level if p.built_in and p.priority >= K("eagerprio", 50)], node)
        self.is_eager = bool(rows) and node.round < _MOST_ROUNDS
        return rows

    def _ask(self, plugins: list[Active], node: Node) -> list[Row]:
        rows: dict[object, Row] = {}
        for plugin in plugins:
            before = len(rows)
            rows.update((row.key, row) for row in self._violated(plugin, node))
            if len(rows) > before:
                self._makers[plugin] = self._makers.get(plugin, 0) + len(rows) - before
                plugin.made += len(rows) - before
        return list(rows.values())

    def credit(self, bound: float) -> None:
        """Share the gain of the last round among its separators, by their numbers of cuts."""
        for plugin, count in self._makers.items() if self._bounds else ():
            plugin.bound_gained += max(bound - self._bounds[-1], 0) * count / sum(self._makers.values())
        self._makers = {}

    def cuts(self, node: Node) -> list[Row]:
        self._bounds.append(node.bound)
        patience = K("patience0", 4) if node.depth == 0 else K("patience", 3)
        if K("early", 1) and self._totals_open(node) and len(self._bounds) > 1 and self._bounds[-1] - self._bounds[-2] < K("tstall", 0.1) * node.problem.parameters.leader_salary:
            return []
        if node.round >= _MOST_ROUNDS or self._stalled(node, 2 * patience if node.depth == 0 else patience):
            return []
        rows: list[Row] = []
        for level in self.levels:
            if level[0].priority < 50 and self._totals_open(node) and K("early", 1):
                break
            rows += self._ask(level, node)
            if rows and not K("alllevels", 0) and not self._stalled(node, 1):
                break
        self.is_eager = True
        return rows

    def _totals_open(self, node):
        return max(abs(v - round(v)) for v in (node.y.sum(), node.w.sum())) > 1e-3

    def _violated(self, plugin: Active, node: Node) -> list[Row]:
        rows = self.context.rows_from(plugin, node)
        if not rows:
            return []
        self.context.claim(plugin, rows)
        scale = np.array([max(1.0, abs(row.source.bound)) for row in rows if row.source is not None])
        violation = Rows(rows, node.problem).violation(node._solution)
        return [rows[k] for k in np.flatnonzero(violation > _VIOLATED * scale)]

    def _stalled(self, node: Node, rounds: int) -> bool:
        if len(self._bounds) <= rounds:
            return False
        gap = min(self.context.cutoff - node.bound, K("gapscale", 0.003) * abs(node.bound))
        return node.bound - self._bounds[-1 - rounds] <= K("stall", 0.02) * rounds * gap + 1e-9
