"""Users' plug-ins in the searches of components. They see the whole problem, and what they give is renumbered."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

from bnp.domain.plan import Plan
from bnp.domain.plan_parts import restricted
from bnp.hosting.manager import MOST_RESULTS, TECHNIQUES, ActivePlugin
from bnp.model.expression import Expr, Inequality
from bnp.model.numbering import Numbering
from bnp.model.rows import Row
from bnp.model.solution import Solution
from bnp.node.node_view import NodeView
from bnp.node.primal import is_valid, run_heuristics
from bnp.node.search_view import SearchView
from bnp.node.searcher import Searcher
from bnp.plugins.candidate import Candidate, Children
from bnp.search.components import Component
from bnp.search.whole_view import Rest, WholeView


class Adapter:
    """It stands in for the users' plug-ins in one component. No two components call those at the same time."""

    def __init__(self, whole: Searcher, part: Component) -> None:
        self.whole = whole
        self.part = part
        manager = whole.manager
        ours = {plugin.name for plugin in manager.built_in}
        self._static: dict[str, list[Inequality]] = {}
        self._last: tuple[NodeView, WholeView] | None = None
        calls: dict[str, Callable[..., Any]] = {
            "inequalities": lambda plugin, _: self._cuts(self._static[plugin.name]),
            "scorer": self._score,
            "separator": self._separate,
            "branching_rule": self._branch,
            "heuristic": self._find_plans,
        }
        theirs = [plugin for plugin in manager.of_user() if plugin.plugin.kind in calls]
        replaced = ours & {plugin.name for plugin in manager.of_user()}
        part.options = replace(
            part.options,
            plugins=[replace(p.plugin, target=partial(calls[p.plugin.kind], p)) for p in theirs],
            disable=[*(manager.disabled & {*ours, *TECHNIQUES}), *replaced],
            plugin_options=manager.built_in_options(),
        )

    def begin(self, searcher: Searcher, solution: Solution, plan: Plan, static: dict[str, list[Inequality]]) -> None:
        """`solution` and `plan` are the best of the whole, and `static` has the inequalities of each plug-in."""
        whole = self.whole
        part = self.part
        self._static = static
        self.numbering = Numbering(whole.model.master, searcher.model.master, part.members, solution)
        others = restricted(plan, set(whole.problem.ids) - set(part.instance.ids))
        self.rest = Rest(others, self.numbering.rest.cost, whole.run.lower - part.lower)
        searcher.claims.as_shown = self.numbering.outer_solution
        searcher.pickler.shared += whole.problem.seasons
        part.as_shown = self.view

    def view(self, node: NodeView) -> WholeView:
        """The component's node as a node of the whole problem."""
        if self._last is None or self._last[0] is not node:
            self._last = node, WholeView(self.whole, node, self.numbering, self.rest)
        return self._last[1]

    def _ask(self, plugin: ActivePlugin, node: NodeView, *kinds: type) -> list[Any]:
        given = []
        with self.part.alone(), self.whole.asker.watch.over(plugin.name):
            for item in islice(plugin.results(self.view(node), *kinds), MOST_RESULTS):
                given.append(item)
                self.part.checkpoint()
        return given

    def _separate(self, plugin: ActivePlugin, node: NodeView) -> Iterator[Inequality]:
        return self._cuts(self._ask(plugin, node, Inequality))

    def _branch(self, plugin: ActivePlugin, node: NodeView) -> Iterator[Expr | Children]:
        inner = self.numbering.inner_inequality
        for given in self._ask(plugin, node, Expr, Children):
            if isinstance(given, Expr):
                yield self.numbering.inner_expression(given)
            else:
                yield Children(tuple(tuple(map(inner, child)) for child in given.inequalities))

    def _find_plans(self, plugin: ActivePlugin, node: NodeView) -> Iterator[Plan]:
        plans = plugin.results(self.view(node), Plan)
        while True:
            with self.part.alone():
                plan = next(plans, None)
            if plan is None:
                return
            if is_valid(self.whole, plugin, plan):
                yield restricted(plan, set(self.part.instance.ids))
            self.part.checkpoint()

    def _cuts(self, given: Iterable[Inequality]) -> Iterator[Inequality]:
        """The cuts in this component's numbers.

        One that says nothing of it is kept only if the others' plans break it, and so stops the solve.
        """
        for cut in map(self.numbering.inner_inequality, given):
            holds = (cut.sense == ">=" or cut.bound >= 0) and (cut.sense == "<=" or cut.bound <= 0)
            if cut.expression.summands() or not holds:
                yield cut

    def _score(self, plugin: ActivePlugin, node: NodeView, candidates: Sequence[Candidate]) -> Any:
        with self.part.alone():
            view = self.view(node)
            return list(plugin.call(view, tuple(map(view.outer_candidate, candidates))))


def connect(whole: Searcher, adapters: Sequence[Adapter], searchers: Sequence[Searcher]) -> None:
    """Once each component has a plan, ask the plug-ins that precede the tree, and share out what they give."""
    master = whole.model.master
    starters = [plugin for plugin in whole.manager.of("start_heuristic") if not plugin.built_in]
    run_heuristics(whole, starters, SearchView(whole))
    best = whole.run.plan
    assert best is not None
    for searcher in searchers:
        searcher.incumbent.offer_plan(restricted(best, set(searcher.problem.ids)))
    static = {}
    for plugin in whole.manager.of("inequalities"):
        if not plugin.built_in:
            rows = whole.asker.rows(plugin, [whole.problem], partial(Row.of, master=master, owner=plugin.name))
            static[plugin.name] = [row.source for row in rows if row.source is not None]
            plugin.made += len(static[plugin.name])
    solution = Solution.of_plan(master, best)
    trimmed = solution.plan()
    for adapter, searcher in zip(adapters, searchers):
        adapter.begin(searcher, solution, trimmed, static)
