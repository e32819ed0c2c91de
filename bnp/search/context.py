"""What all parts of a search share: the problem, the plug-ins, the rows that always hold and the best plan."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from itertools import chain

import numpy as np

from bnp.domain.checker import broken_rule
from bnp.domain.parameters import EPS
from bnp.domain.plan import Plan
from bnp.errors import InputError, PluginError, warn
from bnp.hosting.host import Active, Host
from bnp.model.binding import Watch
from bnp.model.conditioning import guarded
from bnp.model.formulation import placing_rows, routing_rows
from bnp.model.master import Master
from bnp.model.numbering import Lowered
from bnp.model.problem import Problem
from bnp.model.rows import Row, Rows
from bnp.model.solution import Solution
from bnp.plugins.views import Node, Search
from bnp.runtime.options import Options
from bnp.runtime.run import Run
from bnp.runtime.tasks import Tasks
from bnp.search import area_models
from bnp.search.changes import Changes
from bnp.search.completion import Completion, Unclear
from bnp.search.covers import Covers
from bnp.search.duals import HARMLESS
from bnp.search.first_bound import by_load
from bnp.search.split import Split, narrowed
from bnp.search.tree import Record
from bnp.search.witness import Witness
from pricing import search
from pricing.arrays import Floats
from pricing.routes import Routes

_OF_A_STEP = 1e-3
"""At least so much of the objective's step is left to rounding errors."""


class Audit:
    """Hears of everything that plug-ins claim. `bnp plugins verify` tests the claims."""

    def cuts(self, plugin: Active, rows: list[Row], node: tuple[Row, ...]) -> None:
        """They are to hold in the plans that keep the rows `node`."""

    def branching(self, plugin: Active, split: Split, record: Record) -> None:
        pass

    def rejected(self, plugin: Active, reason: str) -> None:
        pass


class Context:
    def __init__(
        self, run: Run, host: Host, solve: Callable[[Run], None], audit: Audit | None = None, share: float = 1.0,
        witness: Witness | None = None, most_uncovered: float = math.inf,
    ) -> None:  # fmt: skip
        """`solve` searches a run within this one. `share` is how much of the optimality tolerance this one may use.

        Under a budget, a search with `most_uncovered` seeks the cheapest plan that leaves no more people uncovered.
        """
        self.run, self.host, self.solve, self.audit, self._share = run, host, solve, audit or Audit(), share
        self.witness = witness or Witness()
        self.problem = Problem(run.instance, lambda communities: self.covers.best(communities).bound, most_uncovered)
        self.covers: Covers = Covers(self.problem, run)
        self.master = Master(self.problem, run.options.memory_bytes / 2)
        self.routes = search.Search(self.master.network, run.checkpoint, run.options.threads, run.spend)
        self.watch = Watch(lambda: list(self.master.layers.moved(Routes.of(self.master.samples, self.master.network))))
        self.tasks = Tasks(run)
        self.best: Solution | None = None
        self.start: Solution | None = None
        self.as_shown: Callable[[Solution], Solution] = lambda solution: solution
        """A solution in the numbers that a user's plug-ins see."""
        self.changes = Changes(run, host, self.master, self.watch, most_uncovered)
        self.static_rows: list[Row] = []
        self._claims: dict[tuple[Row, ...], dict[object, Row]] = {}
        self._warned: set[str] = set()
        self._columns: set[tuple[int, ...]] = set()

    @property
    def side_rows(self) -> list[Row]:
        return self.changes.side_rows

    @cached_property
    def completion(self) -> Completion:
        return Completion(self.master, self.side_rows)

    @property
    def _step(self) -> float:
        """The objective's step, by which bounds are rounded up. A certificate has no such rounding."""
        return 0.0 if self.witness.certifies else self.changes.step

    @property
    def _slack(self) -> float:
        """The part of a step that is left to the rounding errors of a bound."""
        return max(_OF_A_STEP * self._step, HARMLESS)

    @property
    def cutoff(self) -> float:
        """Plans at or above this are not looked for. Solvers shave a continuous objective by their tolerance."""
        upper, least = self.run.upper, 5e-5 if self.changes.objective_row.continuous else 1e-6
        return upper - max(self._share * max(min(1e-9 * abs(upper), 2e-5), least), self._step - self._slack)

    def rounded_up(self, bound: float) -> float:
        """To the best plan's objective if it reaches the cutoff; else to whole steps below that, if there are any."""
        upper, step = self.run.upper, self._step
        if bound >= self.cutoff:
            return upper
        return upper - step * math.floor((upper - bound + self._slack) / step) if step and upper < math.inf else bound

    @cached_property
    def rng(self) -> "np.random.Generator":
        return np.random.default_rng(self.run.options.seed)

    @contextmanager
    def observed(self) -> Iterator[None]:
        """While inside, observers hear of the run's events; the last that they hear is `end`."""
        calls = [plugin.call for plugin in self.host.of("observer")]
        self.run.listeners += calls
        failed = False
        try:
            yield
        except Exception:
            failed = True
            raise
        finally:
            for call in calls:
                self.run.listeners.remove(call)
            for call in () if failed else calls:
                call(self.run.event("end"))

    @cached_property
    def placing_rows(self) -> list[Row]:
        return placing_rows(self.master)

    def bound_without_search(self) -> float:
        return self.witness.first_bound(by_load(self.problem) if self.changes.keep_the_objective else self.run.floor)

    def most_leaders(self) -> int | None:
        """In a plan below the cutoff."""
        p = self.problem.parameters
        if self.cutoff == math.inf or not p.leader_salary or not self.changes.keep_the_objective:
            return None
        left = self.cutoff - p.worker_salary * self.problem.area_workers.sum()
        return int(min(left / p.leader_salary + 1e-6, self.problem.size))

    def limits(self) -> tuple[Floats, Floats]:
        """Those of the root. A base that the side constraints close outright is never priced."""
        lower, upper = self.master.limits()
        plain = [row for row in self.side_rows if (row.coefficients >= 1).all()]
        return lower, np.maximum(lower, narrowed(lower, upper, plain)[1])

    def root_rows(self, overlooked: float) -> list[Row]:
        """For an LP solver with this tolerance on rows."""
        side_rows = (guarded(row, self.master, overlooked, self.run.checkpoint) for row in self.side_rows)
        model = self.witness.model([*routing_rows(self.master), *self.placing_rows])
        return [*model, *self.witness.rules(chain.from_iterable(side_rows)), *self.static_rows]

    def inner_options(self, nodes: int, gap: float, disable: Sequence[str] = ()) -> Options:
        """For a search within this one, with only the built-in plug-ins that are on."""
        off = [*disable, *(plugin.name for plugin in self.host.built_in if plugin.name in self.host.disabled)]
        return replace(
            self.run.options, node_limit=nodes, root_only=False, gap=gap, scorer=None, tree=None, plugins=(),
            plugin_options={}, disable=off, certificate=None,
        )  # fmt: skip

    def count_columns(self, routes: Routes) -> None:
        """Note routes that enter an LP or a MIP."""
        before = len(self._columns)
        self._columns.update(routes.keys())
        self.run.columns += len(self._columns) - before

    def rows_from(self, plugin: Active, seasons: Sequence[Problem | Node]) -> list[Row]:
        return self.changes.rows_from(plugin, seasons, lambda inequality: Row.of(inequality, self.master, plugin.name))

    def completed(self, plan: Solution) -> Solution | None:
        """With the best values of the own variables; None unless it is seen to keep the side constraints."""
        with suppress(Unclear):
            return self.completion.of(plan)
        return None

    def add_start(self) -> None:
        if self.run.start is None:
            return
        try:
            self.start = self.completion.of(plan := Solution.of_plan(self.master, self.run.start))
        except Unclear:
            if self.changes.seeks_the_cheapest:  # only its start keeps that search within the budget
                self.run.stop("numerical_trouble")
                self.run.checkpoint()
            warn("the start plan is passed over, as no values of the plug-ins' variables were found for it")
            return
        if self.start is None:
            raise InputError(self._fault_of_start(plan))
        self.offer(self.start)

    def _fault_of_start(self, plan: Solution) -> str:
        if (row := self.completion.plain.first_broken(plan)) is None:
            owners = ", ".join(dict.fromkeys(repr(row.owner) for row in self.completion.own.rows))
            return f"the start plan breaks the side constraints {owners}, whatever their variables are"
        if row.owner in self.run.side_constraints:
            return f"the start plan breaks the side constraint {row.owner!r}: {row.source!r}"
        return f"the start plan costs {plan.cost:.12g}, which is above the budget"

    def add_inequalities(self) -> None:
        rows = []
        if self.master.own and area_models.NAME not in self.host.disabled:
            with self.run.during("areas"):
                rows = area_models.area_rows(self.master, self.placing_rows, self.side_rows, self.run)
        self.static_rows += self.witness.areas(rows)
        for plugin in self.host.of("inequalities"):
            rows = self.rows_from(plugin, self.problem.seasons)
            self.claim(plugin, Rows(rows, self.master))
            rows = self.witness.cuts(plugin, rows)
            plugin.made += len(rows)
            self.static_rows += rows

    def claim(self, plugin: Active, batch: Rows, record: Record | None = None) -> None:
        """Hold a plug-in's inequalities against the known plans, and a user's against later plans too."""
        rows, node = list(batch.rows), record.path() if record and plugin.is_local else ()
        self.audit.cuts(plugin, rows, node)
        if plugin.keeps_every_plan and rows and not self.witness.certifies:  # that proves each, or leaves it out
            self._hold(batch, node, self.start, "the start plan")
            self._hold(batch, node, self.best, "the best plan")
            if not plugin.built_in:
                self._claims.setdefault(node, {}).update((row.key, row) for row in rows)

    def _hold(self, rows: Rows, node: tuple[Row, ...], solution: Solution | None, which: str) -> None:
        if solution is not None and (row := rows.first_broken(solution)):
            if Rows(node, self.master).violation(solution).max(initial=0) > EPS:
                return
            if isinstance(row.source, Lowered):
                solution = self.as_shown(solution)
                row = Row.of(row.source.original, solution.master, row.owner)
            value = Rows([row], solution.master).activity(solution)[0]
            raise PluginError(
                row.owner,
                f"its inequality {row.source!r} cuts off {which}, which passes the checker: there the left side is "
                f"{value:.10g}.\n{solution.describe()}\n"
                "If it is meant to keep only some optimal plan, declare keeps='some optimum'; "
                "if it holds only under a node's branchings, keeps='this node'; "
                "if it changes the problem, declare it with @side_constraints",
            )

    def offer(self, solution: Solution) -> bool:
        """Keep a whole solution if it is the best so far and keeps the side constraints."""
        if not self.changes.objective_row.names_own(self.master) and solution.objective >= self.run.upper - 1e-9:
            return False
        if (best := self.completed(solution)) is None or best.objective >= self.run.upper - 1e-9:
            return False
        plan = best.plan(keep_idle=bool(self.side_rows) or not self.changes.keep_the_objective)
        self.witness.offered(plan, best)
        if not self.run.offer(plan, **self.changes.valued(best)):
            return False
        self.best = best if len(plan.leaders) == best.w.sum() else Solution.of_plan(self.master, plan)
        for node, claims in self._claims.items():
            self._hold(Rows(list(claims.values()), self.master), node, self.best, "the best plan")
        return True

    def run_heuristics(self, plugins: list[Active], view: Search, settled: Callable[[], bool]) -> None:
        for plugin in plugins:
            self.run.checkpoint()
            if settled():
                return
            self.tasks.owner = plugin
            with self.run.during("heuristics"):
                for plan in plugin.results(view, Plan):
                    plugin.made += self.is_valid(plugin, plan) and self.offer(Solution.of_plan(self.master, plan))
                    self.run.checkpoint()
            self.tasks.owner = None

    def is_valid(self, plugin: Active, plan: Plan) -> bool:
        if fault := broken_rule(self.problem.instance, plan):
            self.reject(plugin, "plan", str(fault))
        return fault is None

    def reject(self, plugin: Active, thing: str, reason: str) -> None:
        self.audit.rejected(plugin, f"it gave a {thing} that breaks a rule: {reason}")
        if plugin.name not in self._warned:
            self._warned.add(plugin.name)
            cause = f"gave a {thing} that breaks a rule, and such {thing}s are dropped"
            warn(f"the heuristic {plugin.name!r} {cause}: {reason}")
