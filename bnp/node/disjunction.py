"""A branching as rows."""

import hashlib
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

from bnp.model import spelling
from bnp.model.rows import Row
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


@lru_cache(maxsize=4096)
def _digest(lefts: tuple[Any, ...]) -> str:
    digest = hashlib.blake2b(digest_size=8)
    for variables, coefficients, terms in lefts:
        spelt = spelling.summands(terms, of_code=lambda term: [term.identity, sorted(term.bases or ())])
        digest.update(variables + coefficients + repr(sorted(map(repr, spelt))).encode())
    return digest.hexdigest()
