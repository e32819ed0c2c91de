"""A mixed-integer program as arrays, and what a solver says of it."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bnp.mip.grid import STEPS, whole_rows
from pricing.arrays import Floats, Ints, Mask, add_up


@dataclass(frozen=True)
class Effort:
    """Limits count nodes, never seconds, so that the same seed gives the same run."""

    cutoff: float = math.inf
    """Only solutions that cost less are wanted."""
    nodes: int | None = None
    gap: float = 0.0
    """Stop at this absolute gap."""
    start: Floats | None = None
    tuning: dict[str, Any] = field(default_factory=dict)
    """Parameters of the solver, by its own names."""
    inward: bool = False
    """For a heuristic: where a row has to be rounded, lose solutions rather than gain any. No bound is proved then."""


@dataclass(frozen=True)
class Outcome:
    values: Floats | None
    """The best solution below the cutoff. It may break a row that had to be rounded: see `grid.whole_rows`."""
    bound: float
    """No solution costs less. At most the cutoff, and minus infinity if the solver's answer is unclear."""
    finished: bool
    nodes: int = 0
    work: float = 0.0
    """In the units of `Run.work`."""


class Matrix(NamedTuple):
    """The rows as a solver gets them: where each starts, its columns and values, and its sides."""

    starts: NDArray[np.int32]
    columns: NDArray[np.int32]
    values: Floats
    low: Floats
    high: Floats

    def holds(self, solution: Floats) -> bool:
        row = np.repeat(np.arange(len(self.low)), np.diff(self.starts))
        activity = add_up(row, self.values * solution[self.columns], len(self.low))
        return bool(np.maximum(self.low - activity, activity - self.high).max(initial=0) < 0.1)


class Program:
    """A minimisation, built a block of columns or rows at a time."""

    def __init__(self) -> None:
        self.cost, self.lower, self.upper, self.low, self.high = (np.zeros(0) for _ in range(5))
        self.whole: Mask = np.zeros(0, bool)
        self.priority: Ints = np.zeros(0, int)
        self._entries: list[list[Any]] = [[np.zeros(0, int), np.zeros(0, int), np.zeros(0)]]

    def columns(
        self, cost: ArrayLike, lower: ArrayLike, upper: ArrayLike, whole: bool = True, priority: int = 0
    ) -> Ints:
        first = len(self.cost)
        given = np.broadcast_arrays(np.atleast_1d(cost), lower, upper, whole, priority)
        for name, values in zip(("cost", "lower", "upper", "whole", "priority"), given):
            setattr(self, name, np.concatenate([getattr(self, name), values]))
        return np.arange(first, len(self.cost))

    def rows(self, low: ArrayLike, high: ArrayLike, count: int | None = None) -> Ints:
        first = len(self.low)
        low, high, _ = np.broadcast_arrays(np.atleast_1d(low), high, np.zeros(1 if count is None else count))
        self.low, self.high = np.concatenate([self.low, low]), np.concatenate([self.high, high])
        return np.arange(first, len(self.low))

    def put(self, row: ArrayLike, column: ArrayLike, value: ArrayLike) -> None:
        """Add coefficients; those of the same row and column add up."""
        self._entries.append([a.ravel() for a in np.broadcast_arrays(row, column, value)])

    def total(self, columns: Ints, priority: int = 0) -> None:
        """Give the sum of some whole columns a column of its own, for the solver to branch on."""
        row = self.rows(0, 0)
        self.put(row, columns, 1.0)
        self.put(row, self.columns(0.0, self.lower[columns].sum(), self.upper[columns].sum(), priority=priority), -1.0)

    def matrix(self, inward: bool = False) -> Matrix:
        """Each row on whole columns that cannot be negative is put in small whole numbers."""
        row, column, value = (np.concatenate(part) for part in zip(*self._entries))
        width, count = max(1, len(self.cost)), len(self.low)
        cells, at = np.unique(row.astype(np.int64) * width + column, return_inverse=True)
        value = add_up(at, value, len(cells))
        (row, column), value = np.divmod(cells[value != 0], width), value[value != 0]
        starts = np.searchsorted(row, np.arange(count + 1))

        counted = add_up(row, ~(self.whole & (self.lower >= 0))[column], count) == 0
        low, high = (
            np.where(counted, -np.floor(-self.low), self.low),
            np.where(counted, np.floor(self.high), self.high),
        )
        plain = (add_up(row, (value % 1 != 0) | (np.abs(value) > STEPS), count) == 0) & (low <= high)
        extra = []
        for k in np.flatnonzero(counted & ~plain).tolist():
            own = slice(starts[k], starts[k + 1])
            first, *rest = whole_rows(value[own], self.low[k], self.high[k], inward)
            extra += [(column[own], *other) for other in rest]
            value[own], low[k], high[k] = first
        for columns, values, *sides in extra:
            row, column = np.append(row, np.full(len(columns), len(low))), np.append(column, columns)
            value, low, high = np.append(value, values), np.append(low, sides[0]), np.append(high, sides[1])
        row, column, value = row[value != 0], column[value != 0], value[value != 0]
        starts = np.searchsorted(row, np.arange(len(low) + 1))
        return Matrix(starts.astype(np.int32), column.astype(np.int32), value, low, high)

    def outcome(self, matrix: Matrix, effort: Effort, said: Outcome) -> Outcome:
        """What holds of all that a solver said. None, if its solution breaks a row or the start is below its bound."""
        best, bound = said.values, -math.inf if effort.inward else min(said.bound, effort.cutoff)
        unclear = replace(said, values=None, bound=-math.inf, finished=False)
        if effort.start is not None and matrix.holds(effort.start) and bound > self.cost @ effort.start + 1e-4:
            return unclear
        if best is not None:
            best = np.where(self.whole, best.round() + 0.0, best)
            if not matrix.holds(best):
                return unclear
            cost = float(self.cost @ best)
            best, bound = best if cost < effort.cutoff else None, min(bound, cost)
        return replace(said, values=best, bound=bound)
