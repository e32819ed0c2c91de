"""What all parts of a search share: the problem, the plug-ins, the rows that always hold and the best plan."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from itertools import chain

import numpy as np

from bnp.domain.checker import check
from bnp.domain.parameters import EPS
from bnp.domain.plan import Plan
from bnp.errors import InputError, PluginError, warn
from bnp.hosting.host import Active, Host, blaming
from bnp.model.binding import Watch
from bnp.model.conditioning import guarded
from bnp.model.expression import Inequality
from bnp.model.formulation import placing_rows, routing_rows
from bnp.model.master import Master
from bnp.model.numbering import Lowered
from bnp.model.problem import Problem, raise_caps
from bnp.model.room import most_workers
from bnp.model.rows import Row, Rows
from bnp.model.solution import Solution
from bnp.plugins.views import Search
from bnp.runtime.run import Run
from bnp.runtime.tasks import Tasks
from bnp.search.covers import Covers
from bnp.search.split import Split, narrowed
from bnp.search.tree import Record
from pricing import search
from pricing.arrays import Floats
from pricing.routes import Routes

MOST_RESULTS = 100_000


class Audit:
    """Hears of everything that plug-ins claim. `bnp plugins verify` tests the claims."""

    def cuts(self, plugin: Active, rows: list[Row]) -> None:
        pass

    def branching(self, plugin: Active, split: Split, record: Record) -> None:
        pass

    def rejected(self, plugin: Active, reason: str) -> None:
        pass


class Context:
    def __init__(
        self, run: Run, host: Host, solve: Callable[[Run], None], audit: Audit | None = None, share: float = 1.0
    ) -> None:
        """`solve` searches a run within this one. `share` is how much of the optimality tolerance this one may use."""
        self.run, self.host, self.solve, self.audit, self._share = run, host, solve, audit or Audit(), share
        self.problem = Problem(run.instance, lambda communities: self.covers.best(communities).bound)
        self.covers: Covers = Covers(self.problem, run)
        self.master = Master(self.problem, run.options.memory_bytes / 2)
        self.routes = search.Search(self.master.network, run.checkpoint, run.options.threads, run.spend)
        self.watch = Watch(lambda: self.master.samples)
        self.tasks = Tasks(run)
        self.best: Solution | None = None
        self.start: Solution | None = None
        self.as_shown: Callable[[Solution], Solution] = lambda solution: solution
        """A solution in the numbers that a user's plug-ins see."""
        self.side_rows: list[Row] = []
        self.static_rows: list[Row] = []
        self._claims: dict[object, Row] = {}
        self._warned: set[str] = set()
        self._columns: set[tuple[int, ...]] = set()

    @property
    def cutoff(self) -> float:
        """Plans that cost this much or more are not looked for."""
        upper = self.run.upper
        return upper - self._share * min(max(1e-9 * upper, 1e-6), 2e-5)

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

    def most_leaders(self) -> int | None:
        """In a plan below the cutoff."""
        p = self.problem.parameters
        if self.cutoff == math.inf or not p.leader_salary:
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
        return [*routing_rows(self.master), *self.placing_rows, *chain(*side_rows), *self.static_rows]

    def count_columns(self, routes: Routes) -> None:
        """Note routes that enter an LP or a MIP."""
        before = len(self._columns)
        self._columns.update(routes.keys())
        self.run.columns += len(self._columns) - before

    def rows_from(self, plugin: Active, argument: object) -> list[Row]:
        rows = []
        with self.watch.over(plugin.name):
            for inequality in plugin.results(argument, Inequality):
                with blaming(plugin.name):
                    rows.append(Row.of(inequality, self.master, plugin.name))
                self.run.checkpoint()
                if len(rows) == MOST_RESULTS:
                    raise PluginError(plugin.name, f"it gave {len(rows)} inequalities in one call, which is the limit")
        return rows

    def add_side_constraints(self) -> None:
        for plugin in self.host.of("side_constraints"):
            rows = self.rows_from(plugin, self.problem)
            plugin.made += len(rows)
            self.side_rows += [replace(row, tolerance=EPS) for row in rows]
        raise_caps(self.problem, most_workers(self.master, self.side_rows))

    def add_start(self) -> None:
        if self.run.start is not None:
            self.start = Solution.of_plan(self.master, self.run.start)
            if row := Rows(self.side_rows, self.master).first_broken(self.start):
                raise InputError(f"the start plan breaks the side constraint {row.owner!r}: {row.source!r}")
            self.offer(self.start)

    def add_inequalities(self) -> None:
        for plugin in self.host.of("inequalities"):
            rows = self.rows_from(plugin, self.problem)
            self.claim(plugin, Rows(rows, self.master))
            plugin.made += len(rows)
            self.static_rows += rows

    def claim(self, plugin: Active, batch: Rows) -> None:
        """Hold a plug-in's inequalities against the known plans, and a user's against later plans too."""
        rows = list(batch.rows)
        self.audit.cuts(plugin, rows)
        if plugin.keeps_every_plan and rows:
            self._hold(batch, self.start, "the start plan")
            self._hold(batch, self.best, "the best plan")
            if not plugin.built_in:
                self._claims.update((row.key, row) for row in rows)

    def _hold(self, rows: Rows, solution: Solution | None, which: str) -> None:
        if solution is not None and (row := rows.first_broken(solution)):
            if isinstance(row.source, Lowered):
                solution = self.as_shown(solution)
                row = Row.of(row.source.original, solution.master, row.owner)
            value = Rows([row], solution.master).activity(solution)[0]
            raise PluginError(
                row.owner,
                f"its inequality {row.source!r} cuts off {which}, which passes the checker: there the left side is "
                f"{value:.10g}.\n{solution.describe()}\n"
                "If it is meant to keep only some optimal plan, declare keeps='some optimum'; "
                "if it changes the problem, declare it with @side_constraints",
            )

    def offer(self, solution: Solution) -> bool:
        """Keep a whole solution if it is the best so far and keeps the side constraints."""
        if solution.cost >= self.run.upper - 1e-9 or Rows(self.side_rows, self.master).first_broken(solution):
            return False
        plan = solution.plan(keep_idle=bool(self.side_rows))
        if not self.run.offer(plan):
            return False
        self.best = solution if len(plan.leaders) == solution.w.sum() else Solution.of_plan(self.master, plan)
        self._hold(Rows(list(self._claims.values()), self.master), self.best, "the best plan")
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
        verdict = check(self.problem.instance, plan)
        if verdict.valid:
            return True
        reason = str(verdict.violations[0])
        self.audit.rejected(plugin, reason)
        if plugin.name not in self._warned:
            self._warned.add(plugin.name)
            warn(f"the heuristic {plugin.name!r} gave a plan that breaks a rule, and such plans are dropped: {reason}")
        return False
