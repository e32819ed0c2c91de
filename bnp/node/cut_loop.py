"""The cut loop of a node: which separators to ask in a round, and when cuts have tailed off."""

from collections import Counter

import numpy as np

from bnp.hosting.manager import ActivePlugin
from bnp.model.rows import Row, Rows
from bnp.model.solution import Solution
from bnp.node.searcher import Searcher
from bnp.params.search import Cuts
from bnp.plugins.plugin import DEFAULT_PRIORITY
from bnp.plugins.views import Node
from bnp.tree.open_node import OpenNode

_INTEGER_TOTALS = "cuts.integer_totals"
"""The counter that tells whether the search has seen a node with integer totals of staff."""


class CutLoop:
    """It asks the separators by their priority.

    Those above the default are *early*: they are asked even while column generation goes on. Those at it are asked each
    time that it ends. Those below wait until the ones above find no cut or tail off. They also wait for integer totals
    of staff, if a rule is on that makes those integer first.
    """

    def __init__(self, searcher: Searcher, params: Cuts) -> None:
        self.searcher = searcher
        self.params = params
        separators = searcher.manager.of("separator")
        self._early = [plugin for plugin in separators if plugin.priority > DEFAULT_PRIORITY]
        self._always = [plugin for plugin in separators if plugin.priority >= DEFAULT_PRIORITY]
        self._later = [level for level in searcher.manager.levels("separator") if level[0].priority < DEFAULT_PRIORITY]
        has_rule = any(rule.makes_totals_integer for rule in searcher.manager.of("branching_rule"))
        self._waits_for_totals = has_rule and not searcher.run.options.root_only
        self._counters = searcher.experience.counters
        self._shared: Rows | None = None
        """The global cuts of other processes."""

    def begin(self, node: OpenNode) -> None:
        """Start the loop of a node."""
        self._node = node
        self._bounds: list[float] = []
        """The node's bound before each round."""
        self._made = Counter[ActivePlugin]()
        """The cuts of each separator since the last credit."""
        self._rounds = 0
        self._early_found_none = False
        # The cuts of the first node with integer totals serve nearly the whole tree.
        is_first = not self._counters[_INTEGER_TOTALS]
        self._patience = self.params.first_tailing_off_rounds if is_first else self.params.tailing_off_rounds
        if texts := self.searcher.experience.cuts:
            self._shared = Rows(self.searcher.packer.unpack_rows(dict.fromkeys(texts)), self.searcher.model.master)

    def separate(self, view: Node, solution: Solution) -> list[Row]:
        """The violated cuts of one round; none once they have tailed off."""
        self._bounds.append(view.bound)
        gap = min(self.searcher.cutoff - view.bound, self.params.widest_gap * abs(view.bound))
        least_gain = self.params.tailing_off * gap
        # Branching on a fractional total will gain a good part of a salary, so cuts must gain more to be worth a round.
        branches_on_total = self._waits_for_totals and not view.has_whole_totals
        if branches_on_total:
            has_tailed_off = self._tails_off(1, self.params.fractional_tailing_off * self._salary(view))
        else:
            has_tailed_off = self._tails_off(self._patience, least_gain)
            self._counters[_INTEGER_TOTALS] = max(self._counters[_INTEGER_TOTALS], 1)
        if has_tailed_off:
            return []
        if view.round >= self.params.most_rounds:
            self.searcher.run.skip("cuts.most_rounds")
            return []
        cuts = self._ask(self._always, view, solution)
        for level in [] if branches_on_total else self._later:
            if cuts and not self._tails_off(1, least_gain):
                break
            cuts += self._ask(level, view, solution)
        self._early_found_none = False
        if self._shared is None:
            return cuts
        return list({row.key: row for row in [*cuts, *self.broken(self._shared, solution)]}.values())

    def separates_early(self, is_pricing_dear: bool) -> bool:
        """Whether to cut while column generation goes on. Unless that is dear, a node's first LP has no new cuts."""
        if not self._early or self._rounds >= self.params.most_rounds:
            return False
        return is_pricing_dear or (bool(self._bounds) and not self._early_found_none)

    def separate_early(self, view: Node, solution: Solution) -> list[Row]:
        cuts = self._ask(self._early, view, solution)
        self._early_found_none = not cuts
        self._rounds = view.round
        return cuts

    def credit(self, bound: float) -> None:
        """Share the gain of the last round among its separators, by their numbers of cuts."""
        if self._bounds:
            gain = max(bound - self._bounds[-1], 0)
            for plugin, count in self._made.items():
                plugin.bound_gained += gain * count / self._made.total()
        self._made.clear()

    def _salary(self, view: Node) -> float:
        """What a leader is worth in the objective."""
        if view.minimises_cost:
            return view.problem.parameters.leader_salary
        return self.params.salary_share * abs(view.bound)

    def _tails_off(self, rounds: int, least_gain: float) -> bool:
        """Whether the last so many rounds have gained no more than this each."""
        if len(self._bounds) <= rounds:
            return False
        return self._bounds[-1] - self._bounds[-1 - rounds] <= rounds * least_gain + 1e-9

    def _ask(self, plugins: list[ActivePlugin], view: Node, solution: Solution) -> list[Row]:
        """The different violated cuts of these separators."""
        cuts: dict[object, Row] = {}
        for plugin in plugins:
            before = len(cuts)
            cuts.update((row.key, row) for row in self.violated(plugin, view, solution))
            made = len(cuts) - before
            if made:
                self._made[plugin] += made
                plugin.made += made
        return list(cuts.values())

    def violated(self, plugin: ActivePlugin, view: Node, solution: Solution) -> list[Row]:
        """The cuts of one separator that the LP solution violates."""
        batch = self.searcher.cuts_of(plugin, view.seasons, self._node)
        if batch is None:
            return []
        return self.searcher.logger.cuts(plugin, self.broken(batch, solution), self._node)

    def broken(self, batch: Rows, solution: Solution) -> list[Row]:
        """Those of the rows that the LP solution violates by enough to be added."""
        scale = np.maximum(1.0, np.minimum(np.abs(batch.low), np.abs(batch.high)))
        violated = np.flatnonzero(batch.violation(solution) > self.params.violation * scale)
        return [batch.rows[k] for k in violated.tolist()]
