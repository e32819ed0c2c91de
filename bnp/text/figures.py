"""Figures as they are printed. Rounding never claims more than was proved."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal


def _rounded(value: float, places: int, direction: str) -> float:
    if not math.isfinite(value):
        return value
    return float(Decimal(repr(float(value))).quantize(Decimal(1).scaleb(-places), direction, Context(prec=400)))


def rounded_down(bound: float, places: int = 3) -> float:
    """A lower bound, ready to be printed with this many decimals."""
    return _rounded(bound, places, ROUND_FLOOR)


def percent_up(gap: float, places: int = 3) -> float:
    """A gap in percent, ready to be printed with this many decimals. Only a gap of 0 gives 0."""
    return _rounded(round(100 * gap, 12) or gap, places, ROUND_CEILING)  # 100 * 0.07 is a little above 7


def cost_text(cost: float | None) -> str:
    return "none" if cost is None else f"{cost:.3f}"


def bound_text(bound: float | None) -> str:
    return "none" if bound is None else cost_text(rounded_down(bound))


def gap_text(gap: float | None, places: int = 3) -> str:
    return "none" if gap is None else f"{percent_up(gap, places):.{places}f}%"


def standing(
    objective: float | None, bound: float, gap: float | None, optimal: bool, name: str = "cost"
) -> dict[str, str]:
    """The objective, the lower bound and the gap, by name. At a proved optimum, the bound reads as the objective."""
    return {
        name if name == "cost" else f"objective {name}": cost_text(objective),
        "lower bound": cost_text(objective) if optimal else bound_text(bound),
        "gap": "0%" if optimal else gap_text(gap),
    }


def amount(value: float) -> str:
    """Up to two decimals, with no trailing zeros."""
    return f"{value:z,.2f}".rstrip("0").rstrip(".")


def counted(number: float, noun: str, plural: str = "") -> str:
    return f"{amount(number)} {noun if number == 1 else plural or noun + 's'}"


def money(value: float | None) -> str:
    return "–" if value is None else f"{value:z,.3f}"
