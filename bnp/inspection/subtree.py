"""The search of the subtree below one node, apart from the rest of its tree."""

import math
from dataclasses import dataclass, field, replace
from functools import partial

from bnp.domain.plan import Plan
from bnp.domain.plan_parts import joined
from bnp.domain.statistics import Statistics
from bnp.domain.summary import card, effort
from bnp.inspection.setup import Setup
from bnp.inspection.workbench import Workbench
from bnp.model.conditioning import scaled
from bnp.node.searcher import Searcher
from bnp.runtime.events import Event
from bnp.runtime.run import Run
from bnp.runtime.supervisor import supervise
from bnp.search.components import Component
from bnp.search.method import failures_named, observed
from bnp.search.trees import search_leaves
from bnp.text.figures import money, rounded_down
from bnp.text.markup import tag
from bnp.tree.leaves import Leaves, SavedTree
from bnp.tree.open_node import LocalRow, OpenNode, PackedNode

FATHOMED = "fathomed"


@dataclass(frozen=True)
class Subtree:
    """What became of a node's subtree. It proves nothing of the plans outside that node."""

    status: str
    """`fathomed` if no plan of the node is better than `plan`; else the limit that ended the search."""
    bound: float
    """No plan of the node lies below this, unless it is no better than `plan`."""
    objective: float | None
    plan: Plan | None = field(repr=False)
    """The incumbent at the end. It may lie outside the node."""
    statistics: Statistics = field(repr=False)

    def _repr_html_(self) -> str:
        bound = self.objective if self.status == FATHOMED and self.objective == self.bound else rounded_down(self.bound)
        figures = {"Bound of the subtree": money(bound), "Incumbent": money(self.objective)}
        notes = [tag("p", effort("bnp", self.statistics))]
        return card("Subtree", self.status.replace("_", " "), figures, notes, self.plan, self.statistics)


def search_below(setup: Setup, node: PackedNode) -> Subtree:
    """Search below a node with a new searcher, under the limits in the setup."""
    run = setup.new_run()
    search = _Search(replace(setup, lower_bound=-math.inf), node)
    supervise(run, search.perform)
    return search.outcome(run)


class _Search:
    """One search of a subtree, whose outcome another thread may ask for at any time."""

    def __init__(self, setup: Setup, node: PackedNode) -> None:
        self._setup = setup
        self._node = node
        self._bench: Workbench | None = None
        self._bound = node.bound
        self._is_fathomed = False

    def perform(self, run: Run) -> None:
        with run.without_unwinding():
            bench = self._bench = Workbench.build(self._setup, run)
        searcher = bench.searcher
        with failures_named(run), observed(run, (bench.adapter.whole if bench.adapter else searcher).manager):
            if isinstance(searcher.run, Component):
                searcher.run.listeners.append(partial(_hand_up, searcher.run))
                searcher.run.perform(lambda: self._search(searcher))
            else:
                self._search(searcher)

    def outcome(self, run: Run) -> Subtree:
        bench = self._bench
        if bench is None:
            return Subtree(run.reason or "interrupted", self._bound, None, None, run.result().statistics)
        own = bench.searcher.run
        result = own.result()
        status = FATHOMED if self._is_fathomed else run.reason or own.reason or "numerical_trouble"
        bound = min(own.upper, own.cutoff) if self._is_fathomed else min(max(self._bound, own.lower), own.upper)
        statistics = replace(result.statistics, history=(), root_bound=None, root_bound_before_cuts=None)
        if bench.adapter is None:
            return Subtree(status, bound, result.objective, result.plan, statistics)
        assert result.plan is not None
        rest = bench.adapter.rest
        plan = joined([result.plan, rest.plan], run.instance.ids)
        return Subtree(status, bound + rest.cost, own.upper + rest.cost, plan, statistics)

    def _search(self, searcher: Searcher) -> None:
        leaves = Leaves(SavedTree.of(_for_the_plugins(searcher, searcher.packer.unpack(self._node))))
        try:
            with searcher.run.during("LP"):
                search_leaves(searcher, leaves)
        finally:
            searcher.tasks.cancel()
        self._is_fathomed = not leaves.open_count and searcher.incumbent.fathoms(leaves.bound)


def _for_the_plugins(searcher: Searcher, node: OpenNode) -> OpenNode:
    """The node as the searcher's plug-ins need it, which may be others than those that made it."""
    model = searcher.model
    known = {row.key for row in model.static_cuts}
    added = []
    for plugin in searcher.manager.of("inequalities"):
        if not plugin.built_in and (given := searcher.cuts_of(plugin, searcher.problem.seasons)) is not None:
            new = [row for row in given.rows if row.key not in known and row.text is not None]
            plugin.made += len(new)
            added += [LocalRow(scaled(row, model.master), False) for row in new]
    node = replace(node, rows=node.rows + tuple(added), rounds=0)
    needs_all_orders = any(plugin.needs_every_order for plugin in searcher.manager.of_user())
    return node.without_enumeration() if needs_all_orders else node


def _hand_up(component: Component, event: Event) -> None:
    """The whole run counts the component's nodes for its limit, and its observers hear of them."""
    component.outer.counts.set_to_sum([component.counts])
    if event.kind not in ("plan", "bound"):
        component.outer.emit(event.kind, event.node and component.as_shown(event.node))
