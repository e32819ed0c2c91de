"""Ways to branch."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field

from bnp.model.expression import Expr, Inequality
from bnp.model.rows import Row


@dataclass(frozen=True, eq=False)
class Children:
    inequalities: tuple[tuple[Inequality, ...], ...]


def children(*each: Inequality | Iterable[Inequality]) -> Children:
    """A branching with explicit children, each an inequality or a list of them. Every plan must be in one child."""
    given = tuple((child,) if isinstance(child, Inequality | Expr | bool) else tuple(child) for child in each)
    if not given or not all(isinstance(inequality, Inequality) for child in given for inequality in child):
        raise TypeError("children() takes at least one child, each an inequality or a list of inequalities")
    return Children(given)  # type: ignore[arg-type]


@dataclass(frozen=True, eq=False)
class Candidate:
    """A branching whose children all exclude the node's LP solution, as a scorer gets it."""

    rule: str
    children: tuple[tuple[Inequality, ...], ...]
    distances: tuple[float, ...]
    """By how much the LP solution breaks each child: 0.3 and 0.7 for an expression with the value 4.3."""
    _rows: tuple[tuple[Row, ...], ...] = field(repr=False)
    _split: bool = field(repr=False)

    @property
    def _key(self) -> Hashable:
        return tuple(row.left for child in self._rows for row in child)
