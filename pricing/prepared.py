"""A route term with its arrays, for each layer in which it counts."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pricing.arrays import Floats, Mask
from pricing.network import Network
from pricing.routes import Routes
from pricing.terms import Edge, Km, Order, Same, Tally, Term, marks


class LayerTerm(NamedTuple):
    """A term in the numbers of one layer. Where it is no tally, `tally` counts nothing."""

    term: Term
    tally: Tally
    is_tally: bool
    bases: Mask


class Prepared(NamedTuple):
    """A term in the numbers of a network."""

    term: Term
    is_tally: bool
    layers: dict[int, LayerTerm]
    """By the layer's number. In any other, no route counts for it."""

    @staticmethod
    def of(term: Term, network: Network) -> "Prepared":
        tally = term.tally(network)
        nothing = tally or Tally(np.zeros(network.size + 1, np.int16), 0, 1)
        whole = LayerTerm(term, nothing, tally is not None, marks(term.bases, network.size)[:-1])
        return Prepared(term, whole.is_tally, {0: whole} if len(network.layers) == 1 else _cut_up(whole, network))


def _cut_up(whole: LayerTerm, network: Network) -> dict[int, LayerTerm]:
    weight, shift, divisor = whole.tally
    weights, bases = (values.reshape(-1, network.layer_size) for values in (weight[:-1], whole.bases))
    counts = bases.any(axis=1)
    if whole.is_tally and shift // divisor == 0:
        counts &= weights.any(axis=1)
    layers = {}
    for k in np.flatnonzero(counts).tolist():
        if (term := _renumbered(whole.term, network, network.stops_of(k))) is not None:
            members = None if bases[k].all() else frozenset(np.flatnonzero(bases[k]).tolist())
            tally = Tally(np.append(weights[k], weight[-1:]), shift, divisor)
            layers[k] = LayerTerm(replace(term, bases=members), tally, whole.is_tally, bases[k].copy())
    return layers


def _renumbered(term: Term, network: Network, stops: slice) -> Term | None:
    """None if it names stops of another layer. The kinds that labelers treat apart keep their kind."""
    first, inside = stops.start, range(stops.start, stops.stop)
    match term:
        case Km():
            return term
        case Edge(one, other):
            return Edge(one - first, other - first) if one in inside and other in inside else None
        case Same(route, in_order):
            number = {stop: stop - first for stop in route.stops}
            return Same(route.renumbered(number), in_order) if all(stop in inside for stop in number) else None
    return _Shifted(term, network, first)


@dataclass(frozen=True)
class _Shifted(Term):
    """A term of the `whole` network, asked about routes of the layer whose stops begin at `first`."""

    term: Term
    whole: Network
    first: int

    @property
    def order(self) -> Order:
        return self.term.order

    def span(self, network: Network) -> tuple[float, float]:
        return self.term.span(self.whole)

    def count(self, routes: Routes, network: Network) -> Floats:
        return self.term.count(routes.shifted(self.first), self.whole)
