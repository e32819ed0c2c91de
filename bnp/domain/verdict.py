"""What the checker says, and when it takes a limit to be passed."""

from collections.abc import Mapping
from dataclasses import dataclass, field

TOLERANCE = 1e-9
"""Limits are inclusive within this."""
NOISE = 1e-13
"""The relative error that adding the same numbers in another order may bring."""


@dataclass(frozen=True)
class Violation:
    rule: str
    detail: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.detail}"


@dataclass(frozen=True)
class Verdict:
    """`cost` is measured on the instance. It is infinite without a plan, or when a route cannot be measured."""

    cost: float
    violations: tuple[Violation, ...]
    figures: Mapping[str, float] = field(default_factory=dict, compare=False)
    """What the rules of a result's variants measure, such as the longest week."""
    proved: tuple[str, ...] = field(default=(), compare=False)
    """What a certificate shows, then for which problem, and then all that it assumes."""

    @property
    def valid(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.valid


def over(value: float, limit: float, tolerance: float = TOLERANCE) -> bool:
    return not value <= limit + tolerance + NOISE * abs(limit)


def over_a_side(value: float, limit: float, size: float, rows: int = 1) -> bool:
    """For a limit that the solver holds as so many side constraints, whose terms' sizes add up to `size`.

    Each has its tolerance there. One more, and the noise of the limit, are for the checker's own sum.
    """
    return over(value, limit, (rows + 1) * TOLERANCE + NOISE * size)
