"""Branch-and-price on one model: the start, presolve, and a tree with its coordinator."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager, closing, nullcontext
from typing import TYPE_CHECKING

from bnp.checkpoint.state import Presolved, Slot
from bnp.model.conditioning import COARSE, FINE
from bnp.model.diagnosis import culprit, suspect
from bnp.model.model import Model
from bnp.model.totals import StaffRange
from bnp.node.searcher import Searcher
from bnp.node.subtree import LocalExecutor
from bnp.runtime.run import Run
from bnp.search import start, subproblems
from bnp.search.presolving import presolve, presolve_again, results_of, with_lp_rows
from bnp.search.progress import Progress
from bnp.search.selectors import UsersSelectors
from bnp.tree.coordinator import Coordinator
from bnp.tree.dispatcher import Workers
from bnp.tree.drawing import Drawing
from bnp.tree.leaves import Leaves, SavedTree
from bnp.tree.open_node import OpenNode
from pricing.routes import Routes

if TYPE_CHECKING:
    from bnp.search.tracing import SearchTrace

SolveInner = Callable[[Run, Slot], None]
"""The whole method, on an inner run with its place in the checkpoint."""
WorkersFor = Callable[[Searcher, Presolved], AbstractContextManager[Workers]]
"""It gives the worker processes for the tree of a searcher's model."""
_TOO_LARGE = (
    "the LP of {:,} linked communities would take too much memory, so this is the first plan that was found; "
    "solve the district in parts, or raise the setting tree.most_communities"
)


class TreeSearch:
    """The search of one model. It skips the steps that its slot has from an earlier run."""

    def __init__(
        self, searcher: Searcher, solve_inner: SolveInner, slot: Slot, workers_for: WorkersFor | None = None,
        trace: "SearchTrace | None" = None,
    ) -> None:  # fmt: skip
        self.searcher = searcher
        self.run = searcher.run
        self.progress = Progress(searcher, slot)
        self._solve_inner = solve_inner
        self._workers_for = workers_for
        self._trace = trace
        self._drawing = None if self.run.options.tree is None else Drawing()

    def solve(self) -> None:
        """Search the whole model, and write the tree to a file if that is asked for."""
        options = self.run.options
        try:
            self.begin()
            self.branch_and_price(even_if_solved=bool(options.plugins))
        finally:
            if options.tree is not None and self._drawing is not None:
                if not self._drawing.nodes and self.progress.tree is not None:
                    Leaves(self.progress.tree, self._drawing)
                self._drawing.write(options.tree)

    def begin(self) -> None:
        """Find a first plan and a first bound."""
        progress = self.progress
        try:
            (start.begin_again if progress.has_begun else start.begin)(self.searcher)
            progress.has_begun |= not self.run.stopped()
        finally:
            progress.save()

    def branch_and_price(self, even_if_solved: bool = False) -> None:
        """Presolve and search, once the search has begun. With `even_if_solved`, plug-ins are asked in any case."""
        searcher = self.searcher
        run = self.run
        progress = self.progress
        if run.lower >= searcher.cutoff and not even_if_solved:
            run.prove(run.upper)
            return
        if searcher.problem.size > searcher.params.tree.most_communities:
            run.skip("tree.most_communities")
            run.stop("memory_limit", _TOO_LARGE.format(searcher.problem.size))
            return
        model = self._presolve() if progress.presolved is None else presolve_again(searcher, progress.presolved)
        # Side constraints are often set a hair from a plan, which only a fine LP sees. If one LP fails, try the other.
        tolerances = (FINE, COARSE) if model.side_rows else (COARSE, FINE)
        try:
            for attempt in range(progress.attempt, len(tolerances)):
                progress.attempt = attempt
                with run.during("LP"):
                    searcher.load(with_lp_rows(searcher, model, tolerances[attempt]))
                    bound = self._search_tree(model)
                if bound == run.upper == math.inf:
                    run.stop("infeasible", _why_infeasible(searcher))
                if run.stopped() or run.lower >= run.upper:
                    return
        finally:
            searcher.tasks.cancel()  # not between the tries: a heuristic may still wait for its MIP
        run.stop("numerical_trouble", "some nodes gave no clear answer; they stay open, and the bound counts them")

    def _presolve(self) -> Model:
        searcher = self.searcher
        progress = self.progress
        try:
            if subproblems.hardest_season_pays(searcher):
                slot = progress.slot.below("hardest season")
                subproblems.solve_hardest_season(lambda run: self._solve_inner(run, slot), searcher)
            model = presolve(searcher)
            if progress.slot.is_due(is_step=True) and not self.run.stopped():  # a stop may have weakened a bound
                progress.presolved = results_of(model)
        finally:
            progress.save()
        return model

    def _search_tree(self, presolved: Model) -> float:
        """Search from the root or from the saved leaves, and return the least bound of the leaves."""
        searcher = self.searcher
        progress = self.progress
        searcher.logger.tree_began()
        leaves = self._leaves(presolved)
        group = nullcontext() if self._workers_for is None else self._workers_for(searcher, results_of(presolved))
        with group as workers:
            search_leaves(searcher, leaves, workers, on_progress=lambda: progress.save_tree(leaves.saved))
        progress.save_tree(leaves.saved, is_last=True)
        return leaves.bound

    def _leaves(self, presolved: Model) -> Leaves:
        """The saved leaves, or else the root."""
        progress = self.progress
        tree = progress.tree or SavedTree.of(root_of(self.searcher))
        progress.tree = None
        if self._trace is None:
            return Leaves(tree, self._drawing)
        return Leaves(tree, self._drawing, [self._trace.tree(results_of(presolved), progress.attempt, tree)])


def search_leaves(
    searcher: Searcher, leaves: Leaves, workers: Workers | None = None, on_progress: Callable[[], None] = lambda: None
) -> None:
    """Branch and bound from these leaves of the searcher's model, until none is open or the run is stopped."""
    certifies = searcher.logger.certifies
    selector = UsersSelectors(searcher).choose if searcher.manager.of("node_selector") else None
    with closing(LocalExecutor(searcher)) as executor:
        executor.engines.pool_columns(sorted(leaves.frontier, key=lambda node: -node.bound))
        Coordinator(
            leaves, searcher.incumbent, executor, searcher.tasks, searcher.params, selector=selector,
            certifies=certifies, packer=None if certifies else searcher.packer, workers=workers,
            on_progress=on_progress,
        ).search()  # fmt: skip


def root_of(searcher: Searcher) -> OpenNode:
    """The root of the searcher's model. It starts with the incumbent's routes."""
    model = searcher.model
    best = searcher.incumbent.best
    columns = Routes.of([], model.master.network) if best is None else best.routes
    staff = StaffRange(least_workers=int(model.problem.area_workers.sum()))
    # The run's bound may be above the LP's, and would hide what the root's cuts gain.
    return OpenNode(1, start.bound_without_search(searcher), *model.root_bounds, columns, staff=staff)


def _why_infeasible(searcher: Searcher) -> str:
    names = searcher.run.goal.side_constraints
    if any(row.owner in names for row in searcher.model.side_rows):
        return f"no plan keeps both the rules and the side constraints {', '.join(map(repr, names))}"
    return culprit(searcher.problem) or suspect(searcher.problem)
