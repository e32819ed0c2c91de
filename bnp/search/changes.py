"""What plug-ins and a budget change in the model: its variables, costs, rules, objective and cap on workers."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from bnp.domain.instance import BUDGET
from bnp.domain.result import COST, UNCOVERED
from bnp.errors import InputError, PluginError, shown
from bnp.hosting.host import Active, Host, blaming
from bnp.mip.grid import common_step
from bnp.model.binding import Watch
from bnp.model.expression import Expr, Inequality, Own, cost, covers, in_season, total
from bnp.model.linear import Linear
from bnp.model.master import Master
from bnp.model.problem import Problem, replace_field
from bnp.model.room import most_workers
from bnp.model.rows import Row
from bnp.model.side_rows import as_side_constraints, units_of
from bnp.model.solution import Solution
from bnp.plugins.plugin import CHANGING
from bnp.plugins.views import Node
from bnp.runtime.run import Run
from pricing.arrays import Ints

_LARGEST = 1e11
"""Of the least that an objective can be. Beyond it, rounding errors exceed what `optimal` allows."""
_MOST_STEPS = 1e7
"""A common step of an objective's coefficients counts if the largest is at most so many of them."""


class Changes:
    def __init__(self, run: Run, host: Host, master: Master, watch: Watch, most_uncovered: float) -> None:
        self.run, self.host, self.master, self.watch = run, host, master, watch
        self._most_uncovered = most_uncovered
        self.seeks_the_cheapest = most_uncovered < math.inf
        """Whether this is the second search of a budget."""
        self.counts_people = master.problem.parameters.budget is not None and not self.seeks_the_cheapest
        """Whether the people left uncovered are minimised."""
        self.step = 0.0
        """The objectives of two plans differ by a multiple of this."""
        self.side_rows: list[Row] = []
        self.objective_row = Row.of_expression(cost(), master)
        self._extra_costs: dict[str, Linear] = {}
        changing = host.of(*CHANGING)
        run.side_constraints = tuple(dict.fromkeys(plugin.name for plugin in changing))
        run.variants = {
            plugin.name: {
                option: None if value == math.inf else value
                for option, value in (plugin.plugin.options | host.settings.get(plugin.name, {})).items()
            }
            for plugin in changing
            if getattr(plugin.plugin.target, "__module__", "") == f"bnp.variants.{plugin.name}"
        }
        if len(names := [repr(plugin.name) for plugin in host.of("objective")]) > 1:
            raise InputError(f"the plug-ins {' and '.join(names)} each set the objective, and only one can")
        if names and self.counts_people:
            raise InputError(f"the budget and the plug-in {names[0]} each set the objective, and only one can")

    @property
    def keep_the_objective(self) -> bool:
        """Whether salaries and km alone are minimised, so that bounds on them hold."""
        return not (self.counts_people or self.host.of("objective", "extra_cost"))

    def make(self) -> None:
        """Ask the plug-ins, and change the master."""
        master, extras = self.master, {}
        for plugin in self.host.of("extra_cost"):
            extra = self._yearly(plugin, total)
            extras[plugin] = self._row(plugin, extra == 0)
            master.weekly += master.spelt_out(extra)
        for plugin in self.host.of("side_constraints"):
            rows = self.rows_from(plugin, master.problem.seasons, partial(self._row, plugin))
            self.side_rows += rows
            plugin.made += len(rows)
        self.objective_row = weekly = Row.of_expression(cost(), master, next((p.name for p in extras), ""))
        name = next(map(self._set_objective, self.host.of("objective")), COST)
        if (budget := master.problem.parameters.budget) is not None:
            name = self._keep_to(budget)

        if name != COST and not (self.objective_row.terms or self.objective_row.continuous):
            self.step = common_step(self.objective_row.coefficients, _MOST_STEPS) or 0.0
        master.cost = weekly.linear(master)
        master.objective = master.cost if name == COST else self.objective_row.linear(master)
        self._extra_costs = {plugin.name: row.linear(master) for plugin, row in extras.items()}
        caps = most_workers(master, self.side_rows, self.objective_row, self._asked_caps())
        replace_field(master.problem, "most_workers", caps)
        if self.side_rows:
            master.units = units_of(self.side_rows, master)
            self.side_rows = as_side_constraints(self.side_rows, master)
        if not self.keep_the_objective:
            self.run.minimise(name, 0.0 if self.counts_people else self._floor())

    def valued(self, plan: Solution) -> dict[str, Any]:
        """What `Run.offer` needs to know of a plan beside the plan itself."""
        if self.keep_the_objective and not self.master.own and not self.run.variants:
            return {}
        return {
            # The objective's row would count them by a difference, which is less exact.
            "objective": self.master.problem.uncovered(plan.covered_by) if self.counts_people else plan.objective,
            "cost": plan.cost,
            "variables": {name: value for name, value in plan.own.items() if not name.startswith("_")},
            "extra_costs": {name: plan.value(extra) for name, extra in self._extra_costs.items()},
        }

    def rows_from(
        self, plugin: Active, seasons: Sequence[Problem | Node], row_of: Callable[[Inequality], Row]
    ) -> list[Row]:
        """Ask for inequalities in each season. Those that an earlier season has given too are left out."""
        rows: list[Row] = []
        for own, argument in zip(self.master.problem.seasons, seasons):
            known = {row.key for row in rows}
            with self.watch.over(plugin.name):
                for inequality in plugin.limited_results(argument, Inequality, self.run.checkpoint, "inequalities"):
                    with blaming(plugin.name):
                        row = row_of(in_season(inequality, own.season))
                    rows += [] if known and row.key in known else [row]
        return rows

    def _yearly(self, plugin: Active, joined: Callable[[list[Expr]], Expr]) -> Expr:
        """The mean over the seasons of what it gives for each."""
        each = []
        for own in self.master.problem.seasons:
            with self.watch.over(plugin.name):
                given = list(plugin.limited_results(own, Expr, self.run.checkpoint, "results"))
            plugin.made += len(given)
            with blaming(plugin.name):
                each.append(self.master.laid(joined(given), own.season))
        return self.master.layers.mean(each)

    def _keep_to(self, budget: float) -> str:
        """Returns the name of the objective."""
        master, problem = self.master, self.master.problem
        # A community that is covered in every plan, or in none, gets no term: it would only dwarf the others.
        people = (problem.population * (problem.needs_cover & ~problem.must_cover)).tolist()
        coverable = np.unique(master.covered[~master.too_large]).tolist()
        uncovered = math.fsum(people) - total(people[j] * covers(None, j) for j in coverable)
        paid = Row.of(cost() <= budget, master, BUDGET)
        # The second search starts within the budget, unless it sets a continuous variable of the cost afresh.
        if self.counts_people or paid.continuous:
            self.side_rows.append(paid)
        if self.seeks_the_cheapest:
            self.side_rows.append(Row.of(uncovered <= self._most_uncovered, master, BUDGET))
            return COST
        self.objective_row = Row.of_expression(uncovered, master, BUDGET)
        return UNCOVERED

    def _row(self, plugin: Active, inequality: Inequality) -> Row:
        with blaming(plugin.name):
            self.master.declare(inequality.expression)
            return Row.of(inequality, self.master, plugin.name)

    def _set_objective(self, plugin: Active) -> str:
        """Returns its name: that of a variable if it is just that, and else the plug-in's."""

        def only(given: list[Expr]) -> Expr:
            if len(given) != 1:
                raise PluginError(plugin.name, "an objective must be exactly one expression")
            return given[0]

        goal = self._yearly(plugin, only)
        self.objective_row = self._row(plugin, goal == 0)
        if repr(goal) == repr(cost()):
            return COST
        alone = any(isinstance(atom, Own) and atom.name == repr(goal) for atom, _ in goal.summands())
        name = repr(goal) if alone else plugin.name
        return f"own {name}" if name == COST else name

    def _asked_caps(self) -> Ints:
        caps = np.zeros(self.master.size, int)
        for plugin in self.host.of("worker_caps"):
            given = plugin.call(self.master.problem)
            with blaming(plugin.name):
                asked = np.asarray(given, float)
            if asked.shape not in ((), caps.shape) or not (asked >= 0).all():
                raise PluginError(plugin.name, f"it gave {shown(given)}, not a cap for all or for each community")
            caps = np.maximum(caps, np.ceil(np.minimum(asked, 1e9)).astype(int))
            plugin.made += 1
        return caps

    def _floor(self) -> float:
        master = self.master
        ends = [master.objective.least(*master.limits(), master.problem.parameters.work_days, s) for s in (1, -1)]
        if not abs(ends[0]) < _LARGEST or -math.inf in ends:
            cause = "state `between` for its route functions" if -math.inf in ends else "scale it down"
            raise PluginError(self.objective_row.owner, f"the objective must stay within ±{_LARGEST:g}: {cause}")
        return ends[0]
