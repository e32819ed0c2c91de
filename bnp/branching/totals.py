"""The branching rule `totals`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from bnp.plugins import Expr, Node, branching_rule, check_options, leaders, workers


@branching_rule(priority=100, dive_down_below=0.3)
@dataclass(eq=False, repr=False)
class Totals:
    """Branches on the total of workers, and then on that of leaders.

    While a budget's uncovered people are minimised, the leaders come first, as the workers take what money is left.

    Options:
        fraction: The first total is the candidate if it is more than this from an integer. Otherwise the second is.
    """

    fraction: float = 0.001
    makes_totals_integer: ClassVar[bool] = True

    def __post_init__(self) -> None:
        check_options("totals", self, fraction=(0, 0.5))

    def branch(self, node: Node) -> Iterator[Expr]:
        if node.minimises_uncovered:
            yield leaders() if self._is_fractional(node.w.sum()) else workers()
        else:
            yield workers() if self._is_fractional(node.y.sum()) else leaders()

    def _is_fractional(self, value: float) -> bool:
        return abs(value - round(value)) > self.fraction
