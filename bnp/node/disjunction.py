"""A branching as rows."""

import hashlib
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from bnp.model import spelling
from bnp.model.expression import YEAR, Inequality, in_season
from bnp.model.rows import Row, Rows
from bnp.model.solution import Solution
from bnp.plugins import Candidate
from bnp.tree.open_node import Origin


@dataclass(frozen=True, eq=False)
class Disjunction(Candidate):
    """A candidate for branching, with the rows of each child."""

    rows: tuple[tuple[Row, ...], ...] = field(repr=False)
    of_expression: bool = field(repr=False)
    """Whether it rounds an expression down and up, which must then be integer in every plan."""

    @property
    def key(self) -> Hashable:
        """Equal for disjunctions on the same left sides."""
        return tuple(row.left for child in self.rows for row in child)

    @cached_property
    def digest(self) -> str:
        """The key as a short text, which is the same in every process."""
        return _digest(self.key)

    def origin(self, child: int) -> Origin[Row]:
        return Origin(self.rule, self.digest, child, self.distances, self.rows[child])


class Probe(NamedTuple):
    """What the children of a disjunction gained after so many rounds of pricing."""

    pricing_rounds: int
    gains: tuple[float, ...]


def of_children(
    rule: str, children: Iterable[Iterable[Inequality]], solution: Solution, season: str | None = YEAR
) -> Disjunction:
    """The disjunction whose children are given as inequalities."""
    master = solution.master
    given = tuple(tuple(in_season(inequality, season) for inequality in child) for child in children)
    rows = tuple(tuple(Row.of(inequality, master, rule) for inequality in child) for child in given)
    distances = tuple(float(Rows(child, master).violation(solution).max(initial=0)) for child in rows)
    return Disjunction(rule, given, distances, rows, of_expression=False)


@lru_cache(maxsize=4096)
def _digest(lefts: tuple[Any, ...]) -> str:
    digest = hashlib.blake2b(digest_size=8)
    for variables, coefficients, terms in lefts:
        spelt = spelling.summands(terms, of_code=lambda term: [term.identity, sorted(term.bases or ())])
        digest.update(variables + coefficients + repr(sorted(map(repr, spelt))).encode())
    return digest.hexdigest()
