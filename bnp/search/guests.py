"""A user's plug-ins in the searches of parts. They see the whole problem; what they give is put in a part's terms."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

from bnp.domain.plan import Plan
from bnp.hosting.host import MOST_RESULTS, TECHNIQUES, Active
from bnp.model.expression import Expr, Inequality
from bnp.model.numbering import Numbering
from bnp.model.solution import Solution
from bnp.plugins.candidate import Candidate, Children
from bnp.runtime.nested import restricted
from bnp.search.context import Context
from bnp.search.parts import Part
from bnp.search.views import NodeView, SearchView
from bnp.search.whole_view import Rest, WholeView


class Guests:
    """Stands in for them in one part. No two parts call them at the same time."""

    def __init__(self, whole: Context, part: Part) -> None:
        self.whole, self.part = whole, part
        host, options = whole.host, whole.run.options
        ours = {plugin.name for plugin in host.built_in}
        self._static: dict[str, list[Inequality]] = {}
        self._last: tuple[NodeView, WholeView] | None = None
        calls: dict[str, Callable[..., Any]] = {
            "inequalities": lambda plugin, _: self._cuts(self._static[plugin.name]),
            "scorer": self._score,
            "separator": self._separate,
            "branching_rule": self._branch,
            "heuristic": self._find_plans,
        }
        theirs = [plugin for plugin in host.of_user() if plugin.plugin.kind in calls]
        replaced = ours & {plugin.name for plugin in host.of_user()}
        part.options = replace(
            part.options,
            plugins=[replace(p.plugin, target=partial(calls[p.plugin.kind], p)) for p in theirs],
            disable=[*(host.disabled & {*ours, *TECHNIQUES}), *replaced],
            plugin_options={k: v for k, v in options.plugin_options.items() if k.rpartition(".")[0] in ours - replaced},
        )

    def begin(self, context: Context, solution: Solution, plan: Plan, static: dict[str, list[Inequality]]) -> None:
        """`solution` and `plan` are the best of the whole, and `static` has the inequalities of each plug-in."""
        whole, part = self.whole, self.part
        self._static, self._numbering = static, Numbering(whole.master, context.master, part.members, solution)
        others = restricted(plan, set(whole.problem.ids) - set(part.instance.ids))
        self._rest = Rest(others, self._numbering.rest.cost, whole.run.lower - part.lower)
        context.as_shown, part.as_shown = self._numbering.outer_solution, self._view

    def _view(self, node: NodeView) -> WholeView:
        if self._last is None or self._last[0] is not node:
            self._last = node, WholeView(self.whole, node, self._numbering, self._rest)
        return self._last[1]

    def _ask(self, plugin: Active, node: NodeView, *kinds: type) -> list[Any]:
        given = []
        with self.part.alone(), self.whole.watch.over(plugin.name):
            for item in islice(plugin.results(self._view(node), *kinds), MOST_RESULTS):
                given.append(item)
                self.part.checkpoint()
        return given

    def _separate(self, plugin: Active, node: NodeView) -> Iterator[Inequality]:
        return self._cuts(self._ask(plugin, node, Inequality))

    def _branch(self, plugin: Active, node: NodeView) -> Iterator[Expr | Children]:
        inner = self._numbering.inner_inequality
        for given in self._ask(plugin, node, Expr, Children):
            if isinstance(given, Expr):
                yield self._numbering.inner_expression(given)
            else:
                yield Children(tuple(tuple(map(inner, child)) for child in given.inequalities))

    def _find_plans(self, plugin: Active, node: NodeView) -> Iterator[Plan]:
        plans = plugin.results(self._view(node), Plan)
        while True:
            with self.part.alone():
                if (plan := next(plans, None)) is None:
                    return
            if self.whole.is_valid(plugin, plan):
                yield restricted(plan, set(self.part.instance.ids))
            self.part.checkpoint()

    def _cuts(self, given: Iterable[Inequality]) -> Iterator[Inequality]:
        """One that says nothing of this part is kept only if the others' plans break it, and so stops the solve."""
        for own in map(self._numbering.inner_inequality, given):
            holds = (own.sense == ">=" or own.bound >= 0) and (own.sense == "<=" or own.bound <= 0)
            if own.expression.summands() or not holds:
                yield own

    def _score(self, plugin: Active, node: NodeView, candidates: Sequence[Candidate]) -> Any:
        with self.part.alone():
            view = self._view(node)
            return list(plugin.call(view, tuple(map(view.outer_candidate, candidates))))


def welcome(whole: Context, guests: Sequence[Guests], contexts: Sequence[Context]) -> None:
    """Once each part has a plan, ask the plug-ins that are called before the tree, and share out what they give."""
    run, theirs = whole.run, whole.host.of_user()
    starters = [plugin for plugin in whole.host.of("start_heuristic") if plugin in theirs]
    whole.run_heuristics(starters, SearchView(whole), lambda: False)
    best = run.plan
    assert best is not None
    for context in contexts:
        context.offer(Solution.of_plan(context.master, restricted(best, set(context.problem.ids))))
    static = {}
    for plugin in filter(theirs.__contains__, whole.host.of("inequalities")):
        static[plugin.name] = [row.source for row in whole.rows_from(plugin, [whole.problem]) if row.source is not None]
        plugin.made += len(static[plugin.name])
    solution = Solution.of_plan(whole.master, best)
    trimmed = solution.plan()
    for own, context in zip(guests, contexts):
        own.begin(context, solution, trimmed, static)
