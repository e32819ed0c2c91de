"""An LP that grows, and is solved again from its last basis. Nothing that it says is believed unchecked."""

from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike

from bnp.mip import scheduler
from pricing.arrays import Floats, Ints

Entries = tuple[Ints, Ints, Floats]
"""For each coefficient: its new row or column, counted from 0 and ascending; its place in that; and its value."""


class Optimum(NamedTuple):
    cost: float
    values: Floats
    duals: Floats


class Growing:
    """It holds one LP at a time."""

    def __init__(self) -> None:
        self._solver = solver = highspy.Highs()
        options: dict[str, Any] = {"output_flag": False, "threads": 1, "presolve": "off"}
        for name, value in options.items():
            solver.setOptionValue(name, value)

    def clear(self) -> None:
        self._solver.clearModel()

    def columns(self, cost: Floats, lower: ArrayLike, upper: ArrayLike, entries: Entries | None = None) -> Ints:
        first, (lower, upper, _) = self._solver.getNumCol(), np.broadcast_arrays(lower, upper, cost)
        self._solver.addCols(len(cost), cost, lower, upper, *_packed(entries, len(cost)))
        return np.arange(first, first + len(cost))

    def rows(self, low: Floats, high: ArrayLike, entries: Entries) -> Ints:
        first = self._solver.getNumRow()
        self._solver.addRows(len(low), low, np.broadcast_to(high, len(low)), *_packed(entries, len(low)))
        return np.arange(first, first + len(low))

    def set_low(self, row: int, low: float) -> None:
        self._solver.changeRowBounds(row, low, np.inf)

    def solve(self) -> Optimum | None:
        scheduler.run(self._solver)
        if self._solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        found = self._solver.getSolution()
        return Optimum(self._solver.getObjectiveValue(), np.array(found.col_value), np.array(found.row_dual))


def _packed(entries: Entries | None, count: int) -> tuple[int, Any, Any, Floats]:
    line, place, value = entries or (np.zeros(0, int), np.zeros(0, int), np.zeros(0))
    return len(value), np.searchsorted(line, np.arange(count)).astype(np.int32), place.astype(np.int32), value
