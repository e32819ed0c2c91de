"""A branching as rows."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import numpy as np

from bnp.model.rows import TOLERANCE, Row, allowance
from bnp.plugins import Candidate
from pricing.arrays import Floats


@dataclass(frozen=True, eq=False)
class Split(Candidate):
    rows: tuple[tuple[Row, ...], ...] = field(repr=False)
    """Those of each child."""
    of_expression: bool = field(repr=False)
    """Whether it rounds an expression down and up, which must then be whole in every plan."""

    @property
    def key(self) -> Hashable:
        """Equal for splits of the same left sides."""
        return tuple(row.left for child in self.rows for row in child)


def narrowed(lower: Floats, upper: Floats, rows: Sequence[Row]) -> tuple[Floats, Floats, tuple[Row, ...]]:
    """Turn rows into limits of variables where that says the same. Returns the limits and the rows that remain."""
    lower, upper, general = lower.copy(), upper.copy(), []
    for row in rows:
        k, factor = row.variables, row.coefficients
        if not row.terms and len(k) == 1:
            low, high = sorted((row.low / factor[0], row.high / factor[0]))
            if not row.continuous:
                spare = allowance(TOLERANCE, row.size / abs(factor[0]))
                low, high = np.ceil(low - spare), np.floor(high + spare)
            lower[k], upper[k] = np.maximum(lower[k], low), np.minimum(upper[k], high)
        elif not row.terms and len(k) and (factor > 0).all() and row.low <= row.high == factor @ lower[k]:
            upper[k] = np.minimum(upper[k], lower[k])
        else:
            general.append(row)
    return lower, upper, tuple(general)
