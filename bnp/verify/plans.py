"""Questions about all the plans of a small instance, each answered by a MIP over every route."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bnp.domain.checker import broken_rule
from bnp.mip import Effort, Program, solve
from bnp.model.master import Master
from bnp.model.rows import Row, Rows
from bnp.model.solution import Solution
from bnp.verify.program import program_of
from pricing.arrays import Floats, Ints
from pricing.routes import Route, Routes

MARGIN = 1e-5
"""A plan counts as cut off if it breaks a row by this much."""
TUNING = {"mip_heuristic_effort": 0.0} | {
    f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost")
}
_FINE = {"primal_feasibility_tolerance": 1e-9, "mip_feasibility_tolerance": 1e-9}
"""Else a continuous variable could break a valid cut by `MARGIN`."""
_EFFORT = Effort(nodes=20_000, seconds=10, tuning=TUNING)


class Undecided(Exception):
    """The MIP reached its limit, or its answer did not pass the checker."""


class Plans:
    """The master's plans: a visit for each worker, at most `most_workers` of them, and the side constraints kept."""

    complete = True
    """Whether a plan that is not found does not exist."""

    def __init__(self, master: Master, side_rows: Sequence[Row], routes: list[Route]) -> None:
        """The routes are in the network's numbers, and the shortest come first."""
        self.master = master
        self.side_rows = list(side_rows)
        self.routes = Routes.of(routes, master.network)
        self.work = 0.0
        """Spent on MIPs, in the units of `Run.work`."""
        days = np.column_stack([self.routes.base, np.sort(self.routes.path, axis=1)])
        self._day = np.unique(days, axis=0, return_inverse=True)[1].ravel()

    def cheapest(self, rows: Sequence[Row] = ()) -> Solution | None:
        """The optimum among the plans that keep these rows."""
        return self._solve(rows, None)

    def breaking(self, row: Row, within: Sequence[Row] = ()) -> Solution | None:
        """The plan that breaks a row by the most, among those that keep the rows `within`."""
        return self.outside(within, [(row,)])

    def outside(self, within: Sequence[Row], children: Sequence[Sequence[Row]]) -> Solution | None:
        """A plan that keeps the rows `within` and breaks a row of each child."""
        for opposite in (side for row in children[0] for side in self._opposites(row)):
            if (plan := self._solve(within, opposite)) is None:
                continue
            holds = [Rows(child, self.master).first_broken(plan) is None for child in children]
            if not any(holds):
                return plan
            if holds[0]:
                raise Undecided
            rest = sorted(range(1, len(children)), key=lambda k: not holds[k])
            if plan := self.outside([*within, opposite], [children[k] for k in rest]):
                return plan
        return None

    def is_whole(self, row: Row) -> bool:
        """Whether every coefficient is whole, and so the left side in every plan."""
        if row.continuous:
            return False
        values = np.concatenate([row.coefficients, self.coefficients([row]).ravel()])
        return bool((np.abs(values - values.round()) < 1e-9).all())

    def coefficients(self, rows: Sequence[Row]) -> Floats:
        """`[route, row]`. Route functions are asked about every route here, which tests their stated ranges."""
        route, row, value = Rows(rows, self.master).entries(self.routes)
        cells = np.bincount(route * len(rows) + row, value, len(self.routes) * len(rows))
        return cells.astype(float).reshape(len(self.routes), len(rows))

    def as_mip(self, within: Sequence[Row], told_apart: Sequence[Row]) -> tuple[Program, Routes]:
        """The MIP of the plans that keep the rows `within`, and its routes. Their columns follow the variables'.

        Two orders of the same visits are two routes only if a row gives them different coefficients.
        """
        rows = [*self.side_rows, *within]
        by_order = [row for row in (*rows, *told_apart) if any(prepared.term.order for prepared, _ in row.terms)]
        chosen = self._distinct(self.coefficients(by_order))
        program, variables, _ = self._program(chosen, rows, None, np.zeros(0))
        self._add_totals(program, variables)
        return program, self.routes[chosen]

    def _opposites(self, row: Row) -> list[Row]:
        """For each side of a row, the row that holds just where that side is broken."""
        whole = self.is_whole(row)
        found = []
        if row.low > -math.inf:
            found.append(replace(row, low=-math.inf, high=math.floor(row.low - MARGIN) if whole else row.low - MARGIN))
        if row.high < math.inf:
            found.append(replace(row, low=math.ceil(row.high + MARGIN) if whole else row.high + MARGIN, high=math.inf))
        return found

    def _solve(self, rows: Sequence[Row], deepest: Row | None) -> Solution | None:
        """The plan that lies deepest inside the one-sided row `deepest`, or else the cheapest."""
        rows = [*self.side_rows, *rows, *([deepest] if deepest else [])]
        coefficients = self.coefficients(rows)
        return self._among(self._distinct(coefficients), rows, deepest, coefficients, _EFFORT)

    def _among(
        self, chosen: Ints, rows: list[Row], deepest: Row | None, coefficients: Floats, effort: Effort
    ) -> Solution | None:
        master = self.master
        program, variables, days = self._program(chosen, rows, deepest, coefficients)
        self._add_totals(program, variables)
        outcome = solve(program, effort if master.is_integer.all() else replace(effort, tuning=effort.tuning | _FINE))
        self.work += outcome.work
        if not outcome.finished and (outcome.values is None or deepest is None):
            raise Undecided
        if outcome.values is None:
            return None
        solution = Solution(master, outcome.values[variables], self.routes[chosen], outcome.values[days]).rounded()
        judged = [replace(row, tolerance=2 * row.tolerance + 1e-8) if row.continuous else row for row in rows]
        broken = Rows(judged, master).first_broken(solution)
        if (
            broken is not None and deepest is not None and broken is judged[-1] and outcome.finished
        ):  # the solver's rounded row let it in
            return None
        if broken is not None or broken_rule(master.problem.instance, solution.plan()):
            raise Undecided
        return solution

    def _program(
        self, chosen: Ints, rows: list[Row], deepest: Row | None, coefficients: Floats
    ) -> tuple[Program, Ints, Ints]:
        program, variables, days = program_of(self.master, self.routes[chosen])
        Rows(rows, self.master).add_to(program, variables, self.routes[chosen], days)
        if deepest is not None:
            sign = 1 if deepest.low == -math.inf else -1
            program.cost = np.zeros(len(program.cost))
            program.cost[variables[deepest.variables]] = sign * deepest.coefficients
            program.cost[days] = sign * coefficients[chosen, -1]
        return program, variables, days

    def _add_totals(self, program: Program, variables: Ints) -> None:
        program.total(variables[self.master.y])
        program.total(variables[self.master.w])

    def _distinct(self, coefficients: Floats) -> np.ndarray:
        """Of routes that have the same base, visits and coefficients, the shortest stands for all."""
        if self.master.objective.order > 0:
            coefficients = np.column_stack([coefficients, self.master.objective.of_routes(self.routes)])
        group = self._day
        for column in coefficients.T:
            values, value = np.unique(column.round(9), return_inverse=True)
            group = np.unique(group * len(values) + value, return_inverse=True)[1]
        return np.unique(group, return_index=True)[1]
