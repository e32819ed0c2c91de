"""Many terms side by side, so that they are worked out on many routes at once."""

from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

import numpy as np

from pricing.arrays import Floats, Ints, Mask
from pricing.network import Network
from pricing.routes import Routes
from pricing.terms import Tally, Term, marks

_CELLS = 1_000_000
_ARRAYS = ("weight", "bases", "shift", "divisor", "is_tally", "everywhere")


class Prepared(NamedTuple):
    """A term with its arrays for one network. Where it is no tally, `tally` counts nothing."""

    term: Term
    tally: Tally
    is_tally: bool
    bases: Mask

    @staticmethod
    def of(term: Term, network: Network) -> "Prepared":
        tally = term.tally(network)
        nothing = tally or Tally(np.zeros(network.size + 1, np.int16), 0, 1)
        return Prepared(term, nothing, tally is not None, marks(term.bases, network.size)[:-1])


class Table:
    """The arrays have a column for each term."""

    def __init__(self, prepared: Sequence[Prepared], network: Network) -> None:
        self.prepared, self.network = prepared, network
        size = network.size
        self.weight = np.array([p.tally.weight for p in prepared], np.int16).reshape(-1, size + 1).T.copy()
        self.bases = np.array([p.bases for p in prepared], bool).reshape(-1, size).T.copy()
        self.shift = np.array([p.tally.shift for p in prepared], np.int16)
        self.divisor = np.array([p.tally.divisor for p in prepared], np.int16)
        self.is_tally = np.array([p.is_tally for p in prepared], bool)
        self.everywhere = np.array([p.term.bases is None for p in prepared], bool)

    def joined(self, other: "Table") -> "Table":
        both = copy(self)
        both.prepared = [*self.prepared, *other.prepared]
        for name in _ARRAYS:
            setattr(both, name, np.concatenate([getattr(self, name), getattr(other, name)], axis=-1))
        return both

    def only(self, kept: Ints) -> "Table":
        some = copy(self)
        some.prepared = [self.prepared[k] for k in kept.tolist()]
        for name in _ARRAYS:
            setattr(some, name, getattr(self, name).take(kept, axis=-1))
        return some

    def entries(self, routes: Routes) -> tuple[Ints, Ints, Floats]:
        """The route, the term and the value of everything that is not zero."""
        found: list[tuple[Ints, Ints, Floats]] = [(np.zeros(0, int), np.zeros(0, int), np.zeros(0))]
        width = len(self.prepared)
        step = max(1, _CELLS // max(1, width))
        for start in range(0, len(routes) if width else 0, step):
            part = routes[start : start + step]
            total = sums(self.weight, part.path) + self.shift
            cell = np.flatnonzero(((total >= self.divisor) | (total < 0)) & self.bases[part.base])
            route, term = np.divmod(cell, width)
            found.append((route + start, term, (total.ravel()[cell] // self.divisor[term]).astype(float)))
        for k in np.flatnonzero(~self.is_tally).tolist():
            values = self.prepared[k].term.values(routes, self.network)
            route = np.flatnonzero(values)
            found.append((route, np.full(len(route), k), values[route]))
        route, term, value = (np.concatenate(column) for column in zip(*found))
        return route, term, value


def sums(weight: Ints, path: Ints) -> Ints:
    """`[r, t]` is the sum of `weight[j, t]` over the visits `j` of path `r`."""
    total = weight[path[:, 0]]
    for k in range(1, path.shape[1]):
        total += weight[path[:, k]]
    return total
