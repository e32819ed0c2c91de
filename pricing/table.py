"""Many terms side by side, so that they are worked out on many routes at once."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from copy import copy

import numpy as np

from pricing.arrays import Floats, Ints
from pricing.network import Layer, Network
from pricing.prepared import LayerTerm, Prepared
from pricing.routes import Routes

_CELLS = 1_000_000
_ARRAYS = ("weight", "bases", "shift", "divisor", "is_tally", "everywhere", "numbers")


class Table:
    """Numbered terms on a network. Each layer has arrays for only those that count in it."""

    def __init__(self, prepared: Sequence[Prepared], network: Network) -> None:
        self.network, self.count = network, len(prepared)
        terms: dict[int, dict[int, LayerTerm]] = defaultdict(dict)
        for number, term in enumerate(prepared):
            for k, layer_term in term.layers.items():
                terms[k][number] = layer_term
        self.layers = {k: LayerTable(numbered, network.layers[k]) for k, numbered in terms.items()}

    def layer(self, k: int) -> "LayerTable":
        return self.layers.get(k) or LayerTable({}, self.network.layers[k])

    def joined(self, other: "Table") -> "Table":
        """The other's terms follow these."""
        both = copy(self)
        both.count = self.count + other.count
        both.layers = self.layers | {k: self.layer(k).joined(t, self.count) for k, t in other.layers.items()}
        return both

    def only(self, kept: Ints) -> "Table":
        """The terms with these numbers, which ascend."""
        renumbered = np.full(self.count, -1)
        renumbered[kept] = np.arange(len(kept))
        some = copy(self)
        some.count = len(kept)
        some.layers = {k: table.only(renumbered) for k, table in self.layers.items()}
        return some

    def entries(self, routes: Routes) -> tuple[Ints, Ints, Floats]:
        """The route, the term and the value of everything that is not zero."""
        found: list[tuple[Ints, Ints, Floats]] = [(np.zeros(0, int), np.zeros(0, int), np.zeros(0))]
        for k, table in sorted(self.layers.items()):
            rows, inside = routes.in_layer(k, self.network)
            found += [(rows[route], table.numbers[term], value) for route, term, value in table.entries(inside)]
        route, term, value = (np.concatenate(column) for column in zip(*found))
        return route, term, value


class LayerTable:
    """The terms that count in one layer. The arrays have a column for each."""

    def __init__(self, numbered: dict[int, LayerTerm], network: Layer) -> None:
        self.prepared = prepared = list(numbered.values())
        self.network = network
        self.numbers: Ints = np.array(list(numbered), int)
        """Of each term, in the whole table."""
        size = network.size
        self.weight = np.array([p.tally.weight for p in prepared], np.int16).reshape(-1, size + 1).T.copy()
        self.bases = np.array([p.bases for p in prepared], bool).reshape(-1, size).T.copy()
        self.shift = np.array([p.tally.shift for p in prepared], np.int16)
        self.divisor = np.array([p.tally.divisor for p in prepared], np.int16)
        self.is_tally = np.array([p.is_tally for p in prepared], bool)
        self.everywhere = np.array([p.term.bases is None for p in prepared], bool)

    def joined(self, other: "LayerTable", first: int) -> "LayerTable":
        """The other's numbers count from `first`."""
        both = copy(self)
        both.prepared = [*self.prepared, *other.prepared]
        for name in _ARRAYS:
            setattr(both, name, np.concatenate([getattr(self, name), getattr(other, name)], axis=-1))
        both.numbers[len(self.numbers) :] += first
        return both

    def only(self, renumbered: Ints) -> "LayerTable":
        """Without the terms whose new number is -1."""
        kept = np.flatnonzero(renumbered[self.numbers] >= 0)
        some = copy(self)
        some.prepared = [self.prepared[k] for k in kept.tolist()]
        for name in _ARRAYS:
            setattr(some, name, getattr(self, name).take(kept, axis=-1))
        some.numbers = renumbered[some.numbers]
        return some

    def entries(self, routes: Routes) -> Iterator[tuple[Ints, Ints, Floats]]:
        """Batches of the route, the column and the value of everything that is not zero."""
        width = len(self.prepared)
        step = max(1, _CELLS // max(1, width))
        for start in range(0, len(routes) if width else 0, step):
            part = routes[start : start + step]
            total = sums(self.weight, part.path) + self.shift
            cell = np.flatnonzero(((total >= self.divisor) | (total < 0)) & self.bases[part.base])
            route, term = np.divmod(cell, width)
            yield route + start, term, (total.ravel()[cell] // self.divisor[term]).astype(float)
        for k in np.flatnonzero(~self.is_tally).tolist():
            values = self.prepared[k].term.values(routes, self.network)
            route = np.flatnonzero(values)
            yield route, np.full(len(route), k), values[route]


def sums(weight: Ints, path: Ints) -> Ints:
    """`[r, t]` is the sum of `weight[j, t]` over the visits `j` of path `r`."""
    total = weight[path[:, 0]]
    for k in range(1, path.shape[1]):
        total += weight[path[:, k]]
    return total
