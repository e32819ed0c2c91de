"""Figures as they are printed. Rounding never claims more than was proved."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal


def _rounded(value: float, places: int, direction: str) -> str:
    if not math.isfinite(value):
        return str(value)
    return str(Decimal(repr(float(value))).quantize(Decimal(10) ** -places, direction, Context(prec=400)))


def cost_text(cost: float | None) -> str:
    return "none" if cost is None else f"{cost:.3f}"


def bound_text(bound: float | None) -> str:
    """A lower bound, rounded down."""
    return "none" if bound is None else _rounded(bound, 3, ROUND_FLOOR)


def gap_text(gap: float | None) -> str:
    """A gap, rounded up."""
    return "none" if gap is None else _rounded(round(100 * gap, 12), 3, ROUND_CEILING) + "%"


def standing(objective: float | None, bound: float, gap: float | None, optimal: bool) -> dict[str, str]:
    """The plan's cost, the lower bound and the gap, by name. At a proved optimum, the bound reads as the cost."""
    return {
        "cost": cost_text(objective),
        "lower bound": cost_text(objective) if optimal else bound_text(bound),
        "gap": "0%" if optimal else gap_text(gap),
    }
