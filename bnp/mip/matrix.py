"""A program's rows as a solver gets them, and the test of what it then says."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnp.mip.grid import STEPS, whole_rows
from bnp.mip.program import Effort, Outcome, Program
from pricing.arrays import Floats, add_up


class Matrix(NamedTuple):
    """Where each row starts, its columns and values, and its sides."""

    starts: NDArray[np.int32]
    columns: NDArray[np.int32]
    values: Floats
    low: Floats
    high: Floats

    def holds(self, solution: Floats) -> bool:
        row = np.repeat(np.arange(len(self.low)), np.diff(self.starts))
        activity = add_up(row, self.values * solution[self.columns], len(self.low))
        return bool(np.maximum(self.low - activity, activity - self.high).max(initial=0) < 0.1)


def matrix_of(program: Program, inward: bool = False) -> Matrix:
    """Each row on whole columns that cannot be negative is put in small whole numbers."""
    (row, column, value), count = program.entries(), len(program.low)
    starts = np.searchsorted(row, np.arange(count + 1))

    counted = add_up(row, ~(program.whole & (program.lower >= 0))[column], count) == 0
    low, high = (
        np.where(counted, -np.floor(-program.low), program.low),
        np.where(counted, np.floor(program.high), program.high),
    )
    plain = (add_up(row, (value % 1 != 0) | (np.abs(value) > STEPS), count) == 0) & (low <= high)
    extra = []
    for k in np.flatnonzero(counted & ~plain).tolist():
        own = slice(starts[k], starts[k + 1])
        first, *rest = whole_rows(value[own], program.low[k], program.high[k], inward)
        extra += [(column[own], *other) for other in rest]
        value[own], low[k], high[k] = first
    for columns, values, *sides in extra:
        row, column = np.append(row, np.full(len(columns), len(low))), np.append(column, columns)
        value, low, high = np.append(value, values), np.append(low, sides[0]), np.append(high, sides[1])
    row, column, value = row[value != 0], column[value != 0], value[value != 0]
    starts = np.searchsorted(row, np.arange(len(low) + 1))
    return Matrix(starts.astype(np.int32), column.astype(np.int32), value, low, high)


def believed(said: Outcome, program: Program, matrix: Matrix, effort: Effort) -> Outcome:
    """What holds of all that a solver said. None, if its solution breaks a row or the start is below its bound."""
    best, bound = said.values, -math.inf if effort.inward else min(said.bound, effort.cutoff)
    unclear = replace(said, values=None, bound=-math.inf, finished=False)
    if effort.start is not None and bound > program.cost @ effort.start + 1e-4 and matrix.holds(effort.start):
        return unclear
    if best is not None:
        best = np.where(program.whole, best.round() + 0.0, best)
        if not matrix.holds(best):
            return unclear
        cost = float(program.cost @ best)
        best, bound = best if cost < effort.cutoff else None, min(bound, cost)
    return replace(said, values=best, bound=bound)
