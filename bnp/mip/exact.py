"""A small MIP in exact fractions: the dual simplex method, and branch-and-bound on it.

It has no tolerance, so it tells sides apart that differ in their last digit, whatever their size.
"""

import heapq
import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import count

import numpy as np

from bnp.mip.program import Program
from bnp.runtime.limits import IN_FORCE
from pricing.arrays import Floats

Limit = Fraction | float
"""A fraction, or an infinite float."""
Linear = dict[int, Fraction]
"""The coefficients of a sum that are not 0, by column."""


class TooHard(Exception):
    """A solve has used up its steps."""


class ExactMip:
    """A program whose columns have finite limits. Its sides and limits may change between solves, and nothing else."""

    def __init__(self, program: Program) -> None:
        self._program, self._whole = program, program.whole.tolist()
        self._rows: list[Linear] = [{} for _ in program.low]
        for row, column, value in zip(*(part.tolist() for part in program.entries())):
            self._rows[row][column] = Fraction(value)
        self._steps = [self._step_of(row) for row in self._rows]
        self._cost = {column: Fraction(value) for column, value in enumerate(program.cost.tolist()) if value}
        self._lp = _Tableau([row for row in self._rows if len(row) != 1], self._cost, len(self._whole))

    def _step_of(self, row: Linear) -> Fraction | None:
        """The largest number of which the row's left side is always a whole multiple."""
        if not row or not all(self._whole[column] for column in row):
            return None
        numerators, denominators = zip(*(value.as_integer_ratio() for value in row.values()))
        return Fraction(math.gcd(*numerators), math.lcm(*denominators))

    def solve(self, most_steps: int) -> Floats | None:
        """An optimal solution, rounded to floats; None if there is none. A step works out one coefficient."""
        self._lp.steps_left = most_steps
        best, least, order = None, math.inf, count(0, -1)
        nodes: list[tuple[Limit, int, list[Limit], list[Limit]]] = [(-math.inf, next(order), *self._limits())]
        while nodes and nodes[0][0] < least:
            *_, lower, upper = heapq.heappop(nodes)
            if (values := self._lp.solve(lower, upper)) is None:
                continue
            if (cost := _value(self._cost, values)) >= least:
                continue
            split = next((k for k, whole in enumerate(self._whole) if whole and values[k].denominator > 1), None)
            if split is None:
                best, least = values, cost  # type: ignore[assignment]
                continue
            for child in _children(lower, upper, split, values[split]):
                heapq.heappush(nodes, (cost, next(order), *child))
        return None if best is None else np.array([float(best[k]) for k in range(len(self._whole))])

    def _limits(self) -> tuple[list[Limit], list[Limit]]:
        """Those of the columns, and then of the tableau's rows. A row with one column only limits that column."""
        program = self._program
        lower, upper = _exact(program.lower), _exact(program.upper)
        for row, step, low, high in zip(self._rows, self._steps, _exact(program.low), _exact(program.high)):
            if step is not None:
                low, high = -_rounded_down(-low, step), _rounded_down(high, step)
            if len(row) == 1:
                ((column, factor),) = row.items()
                low, high = (low / factor, high / factor) if factor > 0 else (high / factor, low / factor)
                lower[column], upper[column] = max(lower[column], low), min(upper[column], high)
            else:
                lower.append(low)
                upper.append(high)
        return lower, upper


class _Tableau:
    """An LP whose variables are the columns and then the rows' left sides. Each solve starts from the last basis."""

    def __init__(self, rows: list[Linear], cost: Linear, columns: int) -> None:
        self._basic = {columns + k: dict(row) for k, row in enumerate(rows)}
        """Each basic variable as a sum of the others."""
        self._reduced = dict(cost)
        self.steps_left = 0

    def solve(self, lower: list[Limit], upper: list[Limit]) -> Linear | None:
        """The values of an optimal solution; None if there is none. Bland's rule chooses the pivots, so none recurs."""
        if any(low > high for low, high in zip(lower, upper)):
            return None
        values = self._dual_feasible(lower, upper)
        while broken := [k for k in self._basic if not lower[k] <= values[k] <= upper[k]]:
            leaving = min(broken)
            row, rises = self._basic[leaving], values[leaving] < lower[leaving]
            movable = [k for k, factor in row.items() if values[k] != (upper if (factor > 0) == rises else lower)[k]]
            if not movable:
                return None
            _, entering = min((abs(self._reduced.get(k, 0) / row[k]), k) for k in movable)
            move = (Fraction((lower if rises else upper)[leaving]) - values[leaving]) / row[entering]
            values[entering] += move
            for k, other in self._basic.items():
                if entering in other:
                    values[k] += other[entering] * move
            self._pivot(leaving, entering)
        return values

    def _dual_feasible(self, lower: list[Limit], upper: list[Limit]) -> Linear:
        """The values with each variable that is not basic at its cheaper limit."""
        values = {}
        for k, (low, high) in enumerate(zip(lower, upper)):
            if k not in self._basic:
                values[k] = Fraction(high if self._reduced.get(k, 0) < 0 or low == -math.inf else low)
        self._spend(len(lower) + sum(map(len, self._basic.values())))
        return values | {k: _value(row, values) for k, row in self._basic.items()}

    def _pivot(self, leaving: int, entering: int) -> None:
        row = self._basic.pop(leaving)
        pivot = row.pop(entering)
        solved = {k: -factor / pivot for k, factor in row.items()} | {leaving: 1 / pivot}
        changed = [other for other in (*self._basic.values(), self._reduced) if entering in other]
        for other in changed:
            weight = other.pop(entering)
            for k, factor in solved.items():
                other[k] = other.get(k, 0) + weight * factor
                if not other[k]:
                    del other[k]
        self._basic[entering] = solved
        self._spend(len(self._basic) + len(changed) * len(solved))

    def _spend(self, steps: int) -> None:
        if (limits := IN_FORCE.get()) is not None:
            limits.checkpoint()
        self.steps_left -= steps
        if self.steps_left < 0:
            raise TooHard


def _children(
    lower: list[Limit], upper: list[Limit], column: int, value: Fraction
) -> Iterator[tuple[list[Limit], list[Limit]]]:
    yield [*lower[:column], Fraction(math.ceil(value)), *lower[column + 1 :]], upper
    yield lower, [*upper[:column], Fraction(math.floor(value)), *upper[column + 1 :]]


def _value(linear: Linear, values: Linear) -> Fraction:
    return sum((factor * values[k] for k, factor in linear.items() if values[k]), Fraction(0))


def _exact(numbers: Floats) -> list[Limit]:
    return [Fraction(number) if math.isfinite(number) else number for number in numbers.tolist()]


def _rounded_down(limit: Limit, step: Fraction) -> Limit:
    return limit if limit == math.inf else step * (limit // step)
