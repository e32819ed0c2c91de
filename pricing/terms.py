"""Route terms: what each route counts for in a row.

Most terms are *tallies*, ``floor((Σ weight[j] · visits[j] + shift) / divisor)``, which labeling bounds stop by stop.
Km and edges are costs of the legs. Any other term is bounded by its range and worked out on whole routes.
"""

import math
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple, Self

import numpy as np

from pricing.arrays import Floats, Ints, Mask
from pricing.network import Network
from pricing.routes import Route, Routes

_ROUNDING = 1e-9
_LARGEST_WEIGHT = 12


class Order(IntEnum):
    """How much of the order of its stops tells one route from another."""

    NONE = 0
    TOUR = 1
    DIRECTION = 2


class Tally(NamedTuple):
    weight: Ints
    shift: int
    divisor: int


def marks(members: frozenset[int] | None, size: int) -> Mask:
    """The members of a set, or everyone for None, with a last entry for the padding of paths."""
    marked = np.zeros(size + 1, bool)
    marked[slice(size) if members is None else list(members)] = True
    return marked


@dataclass(frozen=True, kw_only=True)
class Term:
    bases: frozenset[int] | None = None
    """Routes of other bases count for nothing. None means every base."""

    @property
    def order(self) -> Order:
        return Order.NONE

    def at(self, bases: frozenset[int]) -> Self:
        return replace(self, bases=bases if self.bases is None else bases & self.bases)

    def sets(self) -> list[frozenset[int] | None]:
        """The sets of communities that the term names."""
        return [self.bases]

    def tally(self, network: Network) -> Tally | None:
        return None

    def span(self, network: Network) -> tuple[float, float]:
        """Bounds on what a route of its bases counts for."""
        tally = self.tally(network)
        assert tally is not None
        return tally.shift // tally.divisor, (
            int(tally.weight.max()) * network.most_visits + tally.shift
        ) // tally.divisor

    def count(self, routes: Routes, network: Network) -> Floats:
        """What routes of its bases count for."""
        tally = self.tally(network)
        assert tally is not None
        return ((tally.weight[routes.path].sum(axis=1) + tally.shift) // tally.divisor).astype(float)

    def values(self, routes: Routes, network: Network) -> Floats:
        if self.bases is None:
            return self.count(routes, network)
        values = np.zeros(len(routes))
        inside = marks(self.bases, network.size)[routes.base]
        values[inside] = self.count(routes[inside], network)
        return values


@dataclass(frozen=True)
class One(Term):
    """Each route counts once."""

    def tally(self, network: Network) -> Tally:
        return Tally(np.zeros(network.size + 1, np.int16), 1, 1)


@dataclass(frozen=True)
class Visits(Term):
    places: frozenset[int] | None

    def sets(self) -> list[frozenset[int] | None]:
        return [self.bases, self.places]

    def tally(self, network: Network) -> Tally:
        return Tally(marks(self.places, network.size).astype(np.int16), 0, 1)


@dataclass(frozen=True)
class Serves(Visits):
    """1 if the route makes a visit in the set."""

    def tally(self, network: Network) -> Tally:
        most = max(1, network.most_visits)
        return Tally(super().tally(network).weight, most - 1, most)


@dataclass(frozen=True)
class Km(Term):
    @property
    def order(self) -> Order:
        return Order.TOUR

    def span(self, network: Network) -> tuple[float, float]:
        return 0.0, float(network.longest[0])

    def count(self, routes: Routes, network: Network) -> Floats:
        return routes.km


@dataclass(frozen=True)
class Edge(Term):
    """The times that the route rides between two consecutive stops, either way: twice for a trip out and back."""

    one: int
    other: int

    @property
    def order(self) -> Order:
        return Order.TOUR

    def sets(self) -> list[frozenset[int] | None]:
        return [self.bases, frozenset([self.one, self.other])]

    def span(self, network: Network) -> tuple[float, float]:
        return 0.0, 2.0

    def count(self, routes: Routes, network: Network) -> Floats:
        tours = routes.tours()
        here, there = tours == self.one, tours == self.other
        return (here[:, :-1] & there[:, 1:] | there[:, :-1] & here[:, 1:]).sum(axis=1).astype(float)


@dataclass(frozen=True)
class Same(Term):
    """1 for one route; without `in_order`, also for the other orders of its stops."""

    route: Route
    in_order: bool

    @property
    def order(self) -> Order:
        return Order.DIRECTION if self.in_order else Order.NONE

    def sets(self) -> list[frozenset[int] | None]:
        return [frozenset(self.route.stops)]

    def span(self, network: Network) -> tuple[float, float]:
        return 0.0, 1.0

    def count(self, routes: Routes, network: Network) -> Floats:
        own, others = Routes.of([self.route], network).path, routes.path
        if not self.in_order:
            own, others = np.sort(own, axis=1), np.sort(others, axis=1)
        return ((others == own).all(axis=1) & (routes.base == self.route.base)).astype(float)


@dataclass(frozen=True)
class Rounded(Term):
    """A combination of terms, rounded route by route."""

    parts: tuple[tuple[Term, float], ...]
    constant: float
    up: bool

    @property
    def order(self) -> Order:
        return max((term.order for term, _ in self.parts), default=Order.NONE)

    def sets(self) -> list[frozenset[int] | None]:
        return [self.bases, *(members for term, _ in self.parts for members in term.sets())]

    def tally(self, network: Network) -> Tally | None:
        if any(type(term) is not Visits or term.bases is not None for term, _ in self.parts):
            return None
        numbers = [self.constant, *(factor for _, factor in self.parts)]
        divisor = next((q for q in range(1, 61) if all(abs(c * q - round(c * q)) < 1e-12 for c in numbers)), None)
        if divisor is None or max(map(abs, numbers)) > 100:
            return None
        weight = np.zeros(network.size + 1, int)
        for term, factor in self.parts:
            assert isinstance(term, Visits)
            weight[marks(term.places, network.size)] += round(factor * divisor)
        if weight.min() < 0 or weight.max() > _LARGEST_WEIGHT:
            return None
        return Tally(weight.astype(np.int16), round(self.constant * divisor) + (divisor - 1) * self.up, divisor)

    def span(self, network: Network) -> tuple[float, float]:
        low = high = self.constant
        for term, factor in self.parts:
            ends = [factor * end for end in term.span(network)] + [0.0] * (term.bases is not None)
            low, high = low + min(ends), high + max(ends)
        return float(self.rounded(np.array(low))), float(self.rounded(np.array(high)))

    def count(self, routes: Routes, network: Network) -> Floats:
        total = np.full(len(routes), float(self.constant))
        for term, factor in self.parts:
            total += factor * term.values(routes, network)
        return self.rounded(total)

    def rounded(self, value: Floats) -> Floats:
        return np.ceil(value - _ROUNDING) if self.up else np.floor(value + _ROUNDING)


@dataclass(frozen=True)
class Reaches(Rounded):
    """1 if the combination is at least 0, with no tolerance."""

    def tally(self, network: Network) -> None:
        return None

    def span(self, network: Network) -> tuple[float, float]:
        return 0.0, 1.0

    def rounded(self, value: Floats) -> Floats:
        return (value >= 0).astype(float)


def least(term: Term, factor: float, network: Network) -> float:
    """A lower bound on `factor` times what a route of the term's bases counts for."""
    return min((factor * end for end in term.span(network)), default=-math.inf)
