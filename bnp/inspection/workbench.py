"""A searcher without a tree, which solves the LP of one node at a time."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from bnp.errors import InputError
from bnp.hosting.manager import ActivePlugin
from bnp.inspection.setup import Setup
from bnp.model.conditioning import scaled
from bnp.model.expression import Inequality
from bnp.model.rows import Row
from bnp.node.cut_loop import CutLoop
from bnp.node.disjunction import Disjunction
from bnp.node.lp_alone import solve_lp
from bnp.node.node_view import NodeView
from bnp.node.searcher import Searcher
from bnp.runtime.run import Run
from bnp.search.adapter import Adapter
from bnp.search.method import Method, failures_named
from bnp.search.rebuilding import rebuild
from bnp.solver import BUILT_IN
from bnp.tree.open_node import LocalRow, OpenNode, new_tag

TO_THE_END = 10**6
"""So many rounds of pricing stand for all that a probe needs."""
_NOISE = 1e-10
"""A gain below this share of the LP's value is a rounding error."""


@dataclass(frozen=True, eq=False)
class Workbench:
    """The model of one tree. Its nodes and rows are in that model's numbers, which in a component are its own."""

    setup: Setup
    run: Run
    """That of the whole problem."""
    searcher: Searcher
    adapter: Adapter | None = None

    @staticmethod
    def build(setup: Setup, run: Run | None = None) -> "Workbench":
        """Make the model again. OtherModel if the plug-ins no longer give it."""
        run = run or setup.new_run()
        with run.in_force(), failures_named(run):
            searcher, adapter = rebuild(Method(BUILT_IN), run, setup.blueprint_for(run), shows_whole=True)
            if adapter is not None:
                _check_for_a_component(adapter)
            if setup.incumbent is not None:
                searcher.incumbent.offer_plan(setup.incumbent)
        searcher.run.work = setup.work
        searcher.run.lower = max(searcher.run.lower, setup.lower_bound)
        return Workbench(setup, run, searcher, adapter)

    @contextmanager
    def at_work(self) -> Iterator[None]:
        """While inside, plug-ins may be called. One that failed in an earlier call does not stop this one."""
        self.run.reopen()
        self.searcher.run.reopen()
        with self.searcher.run.in_force(), failures_named(self.run):
            yield

    def lp(self, node: OpenNode, probing: Callable[[NodeView], None] = lambda view: None) -> NodeView | None:
        """The node with its LP priced to the end; None if that is infeasible."""
        with self.at_work():
            return solve_lp(self.searcher, node, probing)

    def with_rows(self, view: NodeView, rows: Iterable[Row]) -> NodeView | None:
        """The node after one more round of cuts, which stay in its subtree for good."""
        node = as_open_node(view)
        added = tuple(LocalRow(scaled(row, self.searcher.model.master), False) for row in rows)
        return self.lp(replace(node, rows=node.rows + added, rounds=node.rounds + 1))

    def violated(self, plugin: ActivePlugin, view: NodeView) -> list[Row]:
        """Those cuts of a separator, or of `@inequalities`, that the node's LP solution violates."""
        searcher = self.searcher
        loop = CutLoop(searcher, searcher.params.cuts)
        loop.begin(view.solved.node.given)
        with self.at_work():
            if plugin.plugin.kind == "separator":
                return loop.violated(plugin, view, view.solved.solution)
            batch = searcher.cuts_of(plugin, searcher.problem.seasons)
        return [] if batch is None else loop.broken(batch, view.solved.solution)

    def gain(self, before: NodeView, after: NodeView | None) -> float:
        """How far the LP's value has risen, up to the cutoff."""
        value = before.solved.solution.objective
        gain = min(math.inf if after is None else after.solved.solution.objective, self.searcher.cutoff) - value
        return gain if gain > _NOISE * max(abs(value), 1) else 0.0

    def gap(self, view: NodeView) -> float:
        """The distance from the LP's value to the cutoff, which is the most that a cut or a branching can gain."""
        return self.gain(view, None)

    def probe(
        self, view: NodeView, disjunctions: Sequence[Disjunction], pricing_rounds: int = TO_THE_END
    ) -> list[tuple[float, ...]]:
        """For each disjunction, what each child's LP gains, up to the cutoff."""
        gains: list[tuple[float, ...]] = []

        def probe_each(again: NodeView) -> None:
            gains.extend(again.probe(disjunction, pricing_rounds) for disjunction in disjunctions)

        self.lp(as_open_node(view), probe_each)
        return gains

    def inward(self, inequality: Inequality) -> Inequality:
        """An inequality of the whole problem in the model's numbers."""
        return inequality if self.adapter is None else self.adapter.numbering.inner_inequality(inequality)


def as_open_node(view: NodeView) -> OpenNode:
    """The node whose first LP is the view's."""
    node, _, duals = view.solved
    return replace(
        node.given, bound=view.bound, lower=duals.lower, upper=duals.upper, columns=view.lp_contents.columns,
        rows=view.lp_contents.rows, rounds=view.round, origin=None, is_resumed=False, awaits_mip=False, tries=0,
        tag=new_tag(),
    )  # fmt: skip


def _check_for_a_component(adapter: Adapter) -> None:
    for active in adapter.whole.manager.of_user():
        if not active.keeps_every_plan or active.plugin.kind in ("node_selector", "pricing_heuristic"):
            raise InputError(
                f"the plug-in {active.name!r} needs the instance in one tree, and this node is of one part; "
                "trace the search again with --disable parts"
            )
