"""The best values of the plug-ins' own variables for a given plan."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bnp.mip import Effort, Program, solve
from bnp.model.master import Master
from bnp.model.rows import Row, Rows
from bnp.model.solution import Solution
from pricing.arrays import Floats

_FINEST = {"primal_feasibility_tolerance": 1e-10, "mip_feasibility_tolerance": 1e-10}
_EFFORT = Effort(nodes=20_000, tuning=_FINEST)


class Unclear(Exception):
    """The MIP's answer cannot be believed, so the plan is neither taken nor ruled out."""


class Completion:
    def __init__(self, master: Master, side_rows: Sequence[Row]) -> None:
        self.master = master
        self.plain = Rows([row for row in side_rows if not row.names_own(master)], master)
        self.own = Rows([row for row in side_rows if row.names_own(master)], master)
        self._lower, self._upper = (ends[master.first_own :] for ends in master.limits())

    def of(self, plan: Solution) -> Solution | None:
        """A whole solution with its best values; None if it cannot keep the side constraints."""
        if self.plain.first_broken(plan):
            return None
        if not self.master.own:
            return plan
        rows, first = self.own, self.master.first_own
        used = rows.activity(self._with(plan, np.zeros(len(self._lower))))
        spare = np.array([0.0 if row.continuous else row.tolerance for row in rows.rows])
        low, high, theirs = rows.low - spare - used, rows.high + spare - used, rows.variable >= first
        entries = rows.row[theirs], rows.variable[theirs] - first, rows.coefficient[theirs]
        one_a_row = len(entries[0]) == len(rows)
        if (values := (self._by_limits if one_a_row else self._by_mip)(low, high, *entries)) is None:
            return None
        if not rows.first_broken(completed := self._with(plan, values)):
            return completed
        if one_a_row:
            return None
        raise Unclear

    def _with(self, plan: Solution, values: Floats) -> Solution:
        return replace(plan, variables=np.append(plan.variables[: self.master.first_own], values + 0.0))

    def _by_limits(self, low: Floats, high: Floats, *entries: np.ndarray) -> Floats:
        """Each row only limits one variable. Where the limits cross, the values break a row."""
        (_, column, factor), first = entries, self.master.first_own
        lower, upper, ends = self._lower.copy(), self._upper.copy(), np.sort([low / factor, high / factor], axis=0)
        np.maximum.at(lower, column, ends[0])
        np.minimum.at(upper, column, ends[1])
        lower, upper = np.where(self.master.whole[first:], [np.ceil(lower), np.floor(upper)], [lower, upper])
        return np.clip(np.where(self.master.objective.factors[first:] < 0, upper, lower), self._lower, self._upper)

    def _by_mip(self, low: Floats, high: Floats, *entries: np.ndarray) -> Floats | None:
        program, first = Program(), self.master.first_own
        program.columns(self.master.objective.factors[first:], self._lower, self._upper)
        program.whole[:] = self.master.whole[first:]
        program.rows(low, high, len(low))
        program.put(*entries)
        outcome = solve(program, _EFFORT)
        if not outcome.finished or (outcome.values is None and outcome.bound < math.inf):
            raise Unclear
        return None if outcome.values is None else np.clip(outcome.values, self._lower, self._upper)
