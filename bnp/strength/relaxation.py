"""A plug-in's cuts against the root's LP: whether the built-in cuts imply them, and how much of the gap they close."""

import math
from dataclasses import replace
from functools import cache

from bnp.domain.instance import Instance
from bnp.inspection.live import LiveNode, workbench_of
from bnp.inspection.model import root_within
from bnp.model.expression import Inequality
from bnp.model.rows import Row, Rows
from bnp.node.node_view import NodeView
from bnp.plugins.plugin import Plugin
from bnp.runtime.limits import Limits
from bnp.strength.report import BY_BUILT_IN, BY_FORMULATION, IMPLIED, Closed, Weakness
from bnp.verify.claims import Cut
from bnp.verify.plans import Undecided
from bnp.verify.subjects import CUTS, Subjects

_MARGINS = {False: 1e-3, True: 0.06}
"""A cut is implied if no LP solution violates it by this share of its least coefficient, by whether the LP has the
built-in cuts. Their separators pass over smaller violations."""
_LEAST_GAP = 1e-3


class Relaxation:
    """The root of one instance, with and without the built-in cuts and one plug-in."""

    def __init__(self, subjects: Subjects, instance: Instance, focus: Plugin, limits: Limits) -> None:
        self._focus = focus
        self._most_rounds = subjects.params.strength.rounds

        @cache
        def root(has_focus: bool, has_built_in_cuts: bool) -> LiveNode | None:
            settings = subjects.settings_of_cuts(focus if has_focus else None, has_built_in_cuts)
            return root_within(limits, instance, threads=1, **settings)

        self._root = root

    def cuts_at_root(self) -> list[Cut]:
        """What the plug-in gives at the root, violated or not."""
        root = self._root(True, False)
        if root is None or self._focus.kind != "separator":
            return []
        bench = workbench_of(root)
        (active,) = (each for each in bench.searcher.manager.of("separator") if each.name == self._focus.name)
        with bench.at_work():
            batch = bench.searcher.cuts_of(active, root.seasons)
        return [] if batch is None else list({row.key: Cut(row, math.inf, ()) for row in batch.rows}.values())

    def violates(self, row: Row) -> bool:
        """Whether the root's LP solution does so, without any cut."""
        root = self._root(False, False)
        if root is None:
            return False
        solution = root.solved.solution
        return Rows([row], solution.master).first_broken(solution) is not None

    def closed(self, optimum: float, has_built_in_cuts: bool) -> Closed | None:
        """None if the root has no gap without the plug-in."""
        before = self._root(False, has_built_in_cuts)
        if before is None or optimum - before.bound < _LEAST_GAP:
            return None
        after = self._root(True, has_built_in_cuts)
        gap = optimum - before.bound
        gain = gap if after is None else min(after.bound - before.bound, gap)
        return Closed(gap, gain if gain > _LEAST_GAP * gap else 0.0)

    def implication(self, cut: Inequality, within: tuple[Row, ...]) -> Weakness | None:
        """What implies a cut with `<=` or `>=` under some branchings; None if nothing does. Raises Undecided."""
        if self._refuted(cut, within, has_built_in_cuts=False) is not None:
            return Weakness(IMPLIED, BY_FORMULATION, detail="no LP solution violates it, even without any cut")
        used = self._refuted(cut, within, has_built_in_cuts=True)
        if used is None:
            return None
        return Weakness(IMPLIED, BY_BUILT_IN, detail=f"no LP solution violates it after {', '.join(used) or 'them'}")

    def _refuted(self, cut: Inequality, within: tuple[Row, ...], has_built_in_cuts: bool) -> list[str] | None:
        """The plug-ins whose cuts make the LP infeasible once it has to violate the cut; None if it stays feasible."""
        root = self._root(False, has_built_in_cuts)
        if root is None:
            raise Undecided
        bench = workbench_of(root)
        sizes = [abs(factor) for _, factor in cut.expression.summands() if factor]
        margin = _MARGINS[has_built_in_cuts] * min(sizes, default=1.0)
        sense, beyond = (">=", margin) if cut.sense == "<=" else ("<=", -margin)
        violating = replace(cut, sense=sense, bound=cut.bound + beyond)
        rows = [Row.of(violating, bench.searcher.model.master, self._focus.name), *within]
        cutting = {plugin.name for plugin in bench.searcher.manager.of(*CUTS)}
        used = {row.owner: None for row in root.solved.duals.rows.rows if row.owner in cutting}
        view: NodeView | None = root
        for _ in range(self._most_rounds):
            assert view is not None
            view = bench.with_rows(view, rows)
            if view is None:
                return list(used)
            found = (bench.violated(plugin, view) for plugin in bench.searcher.manager.of("separator"))
            rows = next(filter(None, found), [])
            if not rows:
                return None
            used[rows[0].owner] = None
        raise Undecided
