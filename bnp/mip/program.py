"""A mixed-integer program as arrays, and what a solver says of it."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pricing.arrays import Floats, Ints, Mask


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


@dataclass(frozen=True)
class Outcome:
    values: Floats | None
    """The best solution below the cutoff."""
    bound: float
    """No solution costs less. At most the cutoff."""
    finished: bool
    nodes: int = 0
    work: float = 0.0
    """In the units of `Run.work`."""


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

    def matrix(self) -> tuple[NDArray[np.int32], NDArray[np.int32], Floats]:
        """Row by row: where each row starts, the columns and the values."""
        row, column, value = (np.concatenate(part) for part in zip(*self._entries))
        width = max(1, len(self.cost))
        cells, at = np.unique(row.astype(np.int64) * width + column, return_inverse=True)
        value = np.bincount(at, value, len(cells))
        cells, value = cells[value != 0], value[value != 0]
        starts = np.searchsorted(cells // width, np.arange(len(self.low) + 1))
        return starts.astype(np.int32), (cells % width).astype(np.int32), value
