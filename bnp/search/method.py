"""Branch-and-price, from the instance to the proof. Begin reading at `solve`."""

import math
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from typing import TYPE_CHECKING, Protocol

from bnp.checkpoint.state import Presolved, Slot
from bnp.errors import InputError, PluginError
from bnp.hosting.asking import Asker
from bnp.hosting.builder import build, check_objectives, variants_of
from bnp.hosting.manager import PluginManager
from bnp.model.diagnosis import culprit
from bnp.model.master import Master
from bnp.model.problem import Problem
from bnp.model.stage import Stage, first_stage
from bnp.node.claims import ClaimListener
from bnp.node.proof_logger import ProofLogger
from bnp.node.searcher import Searcher
from bnp.plugins.plugin import CHANGING, Plugin
from bnp.presolve.components import independent_components
from bnp.presolve.covers import Covers
from bnp.runtime.run import Run
from bnp.search import subproblems
from bnp.search.components import SLOT, Components, may_split
from bnp.search.progress import take_up
from bnp.search.stages import LaterStage
from bnp.search.tracing import SearchTrace
from bnp.search.trees import TreeSearch
from bnp.tree.dispatcher import Workers
from bnp.tree.drawing import check_tree_file
from bnp.tree.incumbent import Incumbent
from pricing.function import FunctionError

if TYPE_CHECKING:
    from bnp.checkpoint.keeper import Keeper
    from bnp.trace.tracer import Tracer

_SHARING_COMPONENTS = 3
"""So many components may each use the whole tolerance of the cutoff, and still add up to `optimal`."""


class Launcher(Protocol):
    """Whoever provides a solve with worker processes."""

    def start(self, manager: PluginManager) -> None:
        """The plug-ins are loaded, and none has been called."""

    def workers_for(self, searcher: Searcher, presolved: Presolved) -> AbstractContextManager[Workers]:
        """The workers for the tree of the searcher's model."""


class Method:
    """The method bnp, with its built-in plug-ins, whoever hears of its claims and its proof, and who helps it."""

    def __init__(
        self, built_in: Sequence[Plugin], listener: ClaimListener | None = None, logger: ProofLogger | None = None, *,
        keeper: "Keeper | None" = None, launcher: Launcher | None = None, slot: Slot | None = None,
        tracer: "Tracer | None" = None,
    ) -> None:  # fmt: skip
        """`keeper` keeps the checkpoint of a whole solve. An inner search has only a `slot` in that."""
        self.built_in = built_in
        self.listener = listener
        self.logger = logger or ProofLogger()
        self._keeper = keeper
        self._launcher = launcher
        self._tracer = tracer
        self._slot = slot or (Slot() if keeper is None else keeper.slot)

    def solve(self, run: Run) -> None:
        """Build the model, and search it stage by stage, or component by component."""
        if run.options.tree is not None:
            check_tree_file(run.options.tree)
        with failures_named(run):
            stage = first_stage(run.instance, run.options.params)
            manager = self._manager(run, stage)
            self._prepare_long_search(manager)
            problem = Problem(run.instance)
            cause = culprit(problem)
            if cause and not self.logger.certifies:
                run.stop("infeasible", cause)
                return
            with observed(run, manager):
                with nullcontext() if self._keeper is None else run.without_unwinding():  # to give the saved result
                    searcher = self._searcher(run, manager, problem, stage)
                run.goal.has_ties_to_break = not stage.is_last
                self._resume(searcher)
                if self._tracer is not None:
                    self._tracer.begin(None if self._keeper is None else self._keeper.search_id, manager)
                self.logger.begin(searcher.model, manager, searcher.problem)
                if cause and self.logger.sees_no_plan():
                    run.stop("infeasible", cause)
                elif not self._solve_components(searcher):
                    self._solve_stages(searcher)

    def searcher(self, run: Run, stage: Stage | None = None, share: float = 1.0) -> Searcher:
        """A searcher with the model of a stage, by default the first. `share` is its part of the tolerance."""
        stage = stage or first_stage(run.instance, run.options.params)
        return self._searcher(run, self._manager(run, stage), Problem(run.instance, stage.most_uncovered), stage, share)

    def _manager(self, run: Run, stage: Stage) -> PluginManager:
        """The run's plug-ins. The run learns which of them change its problem."""
        manager = PluginManager(run.options, self.built_in, run.instance.features)
        run.goal.side_constraints = tuple(dict.fromkeys(plugin.name for plugin in manager.of(*CHANGING)))
        run.goal.variants = variants_of(manager)
        check_objectives(manager, stage)
        return manager

    def _searcher(
        self, run: Run, manager: PluginManager, problem: Problem, stage: Stage, share: float = 1.0
    ) -> Searcher:
        run.records = manager.records
        covers = Covers(problem, run)
        master = Master.of(problem, run.options.memory_bytes / 2)
        asker = Asker(master, covers.problem, run.checkpoint)
        model = build(master, stage, manager, asker)
        if not model.objective.is_plain:
            run.minimise(model.objective.name, model.objective.floor)
        incumbent = Incumbent(run, model, share, rounds_up=not self.logger.certifies)
        listener = self.listener or ClaimListener()
        listener.stage_began(stage, run)
        solve_part = partial(subproblems.solve_part, self._solve_inner)
        return Searcher(run, manager, asker, covers, incumbent, solve_part, listener, self.logger)

    def _prepare_long_search(self, manager: PluginManager) -> None:
        """Open the checkpoint and start the worker processes, if the solve has those."""
        if self._keeper is not None or self._launcher is not None:
            _check_restartable(manager)
        if self._keeper is not None:
            self._keeper.open(manager)
        if self._launcher is not None:
            self._launcher.start(manager)

    def _resume(self, searcher: Searcher) -> None:
        """Begin with the checkpoint's result. Each search takes up its own state as its turn comes."""
        if self._keeper is None:
            return
        if (earlier := self._keeper.start(searcher.model, searcher.manager)) is not None:
            searcher.run.earlier = earlier.statistics
            take_up(searcher, earlier)
        self._keeper.follow()

    def _search(self, searcher: Searcher, name: str = "") -> TreeSearch:
        """The search of the whole problem; or that of a component or of a later stage, which has a name."""
        slot = self._slot.below(name) if name else self._slot
        workers_for = None if self._launcher is None else self._launcher.workers_for
        trace = None if self._tracer is None else SearchTrace(self._tracer, searcher, name)
        return TreeSearch(searcher, self._solve_inner, slot, workers_for, trace)

    def _solve_inner(self, run: Run, slot: Slot | None = None) -> None:
        """Solve a subproblem. Its claims and its proof are not the outer search's."""
        Method(self.built_in, slot=slot).solve(run)

    def _solve_stages(self, searcher: Searcher) -> None:
        """The searcher's stage; then, if that is solved and has ties to break, the stage that follows."""
        run = searcher.run
        stage = searcher.model.stage
        self._search(searcher).solve()
        following = stage.following(run.upper, run.options.params)
        if following is None or run.stopped() or run.lower < run.upper:
            return
        later = LaterStage(run, following)
        later.perform(lambda: self._search(self.searcher(later, following), following.name).solve())
        later.finish()

    def _solve_components(self, whole: Searcher) -> bool:
        """Solve the independent components apart. False if the problem is not to be split.

        That is so too if a user's plug-ins need a first plan that some component lacks.
        """
        if self.listener is not None or not may_split(whole, self._slot):
            return False
        members = independent_components(whole.problem)
        if len(members) < 2:
            return False
        from bnp.search import adapter  # most solves have one component, and need not load it

        run = whole.run
        components = Components(run, members)
        adapters = [adapter.Adapter(whole, component) for component in components.runs]
        share = min(1, _SHARING_COMPONENTS / len(members))
        searchers = [self.searcher(component, share=share) for component in components.runs]
        searches = [self._search(each, f"{SLOT} {group[0]}") for each, group in zip(searchers, members)]
        if run.start is not None:
            run.offer(run.start)
        try:
            components.each([search.begin for search in searches], together=False)
            if whole.manager.of_user():
                run.checkpoint()
                if run.plan is None:
                    return False
                adapter.connect(whole, adapters, searchers)
            together = not run.options.inline and run.nodes_left() == math.inf  # else the limit would not be exact
            components.each([search.branch_and_price for search in searches], together)
        finally:
            components.finish()
        return True


def _check_restartable(manager: PluginManager) -> None:
    """InputError for a plug-in whose copies, in other runs or processes, could together cut off every optimum."""
    from bnp.hosting.fingerprint import Fingerprint

    for active in manager.of("separator", "branching_rule"):
        if not active.keeps_every_plan and Fingerprint(active.plugin.target).may_have_state:
            raise InputError(
                f"the plug-in {active.name!r} keeps only some optimum, and may remember which. Another run or process "
                "would not know, and could cut off the last optimum. So --checkpoint, --processes and --scheduler need "
                "it as a function that uses no list, set, mapping, array or object from outside, or as @inequalities"
            )


@contextmanager
def failures_named(run: Run) -> Iterator[None]:
    """While inside, a plug-in's fault ends the run with a PluginError that names the plug-in."""
    try:
        try:
            yield
        except FunctionError as error:
            raise PluginError(error.owner, str(error)) from error.__cause__
    except PluginError as error:
        run.fail(str(error))
        raise


@contextmanager
def observed(run: Run, manager: PluginManager) -> Iterator[None]:
    """While inside, observers hear of the run's events. Unless the solve fails, the last that they hear is `end`."""
    calls = [plugin.call for plugin in manager.of("observer")]
    run.listeners += calls
    has_failed = False
    try:
        yield
    except Exception:
        has_failed = True
        raise
    finally:
        for call in calls:
            run.listeners.remove(call)
        if not has_failed:
            for call in calls:
                call(run.event("end"))
