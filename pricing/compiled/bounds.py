"""Completion bounds: the least that the way home can cost, by stop, visits made and band of km."""

from typing import NamedTuple, Self

import numpy as np

from pricing.arrays import Floats, entry, kernel
from pricing.compiled.graph import Graph
from pricing.compiled.labels import EIGHTHS

_BANDS = 64


class Bounds(NamedTuple):
    onward: Floats
    """`[j, v, b]` bounds the rest of a route that leaves slot `j` with `v` visits made. It never falls as `b` rises."""
    arrival: Floats
    """`[j, v, b]` is the least cost of a path of the last pass that reached slot `j` after `v` visits."""
    per_km: float
    """Bands to a km."""

    @classmethod
    def of(cls, graph: Graph) -> Self:
        bounds = cls._filled(graph, _BANDS, np.inf)
        _without_marks(graph, bounds)
        return bounds

    @classmethod
    def unknown(cls, graph: Graph) -> Self:
        return cls._filled(graph, EIGHTHS, -np.inf)

    @classmethod
    def _filled(cls, graph: Graph, bands: int, value: float) -> Self:
        bands = bands if graph.leg.any() else 1
        onward, arrival = np.full((2, len(graph.stops), len(graph.longest), bands), value)
        return cls(onward, arrival, float(bands / (graph.longest[1] + 1e-6)))


@kernel
def band(bounds: Bounds, km: float) -> int:
    return int(km * bounds.per_km)


@kernel
def _within(bounds: Bounds, km: float) -> int:
    """How many bands begin within so many km."""
    return band(bounds, km + 1e-10) + 1 if km > -1e-10 else 0


@kernel
def _lower(row: Floats, other: Floats, cost: float) -> None:
    for b in range(min(len(row), len(other))):
        row[b] = min(row[b], other[b] + cost)


@entry
def _without_marks(graph: Graph, bounds: Bounds) -> None:
    """From the last visit back. A way home may repeat a stop and pays no carry; each leg is rounded down to bands."""
    slots, levels, _ = bounds.onward.shape
    for visits in range(levels - 1, -1, -1):
        for slot in range(1, slots):
            for count in range(1, min(graph.caps[slot] + 1, levels - visits)):
                _lower(bounds.arrival[slot, visits], bounds.onward[slot, visits + count], graph.stay[slot, count])
        for slot in range(1, slots) if visits else range(0, 1):
            home, row = graph.leg[slot, 0], bounds.onward[slot, visits]
            near = band(bounds, max(home - 1e-9, 0.0))
            for count in range(0 if visits else 1, min(graph.caps[0] + 1, levels - visits)):
                for b in range(near, _within(bounds, graph.longest[visits + count] - home)):
                    row[b] = min(row[b], graph.travel[slot, 0] + graph.stay[0, count])
            for to in range(1, slots if visits + 1 < levels else 0):
                leg = graph.leg[slot, to]
                far = _within(bounds, graph.longest[visits + 1] - leg - graph.leg[0, to])
                if far > near and to != slot:
                    ahead = near + band(bounds, max(leg - 1e-9, 0.0))
                    _lower(row[near:far], bounds.arrival[to, visits, ahead:], graph.travel[slot, to])
            for b in range(near):
                row[b] = row[near]


@entry
def turn_round(graph: Graph, bounds: Bounds) -> None:
    """A route costs the same in reverse, so the ways out of a complete pass bound the ways home of the next.

    The bounds then hold only for the routes below that pass's threshold.
    """
    slots, levels, bands = bounds.arrival.shape
    arrival = bounds.arrival
    for slot in range(1, slots):
        for visits in range(levels - 1, -1, -1):  # the visits at the base end the way home
            row = arrival[slot, visits]
            for b in range(bands):
                row[b] += graph.stay[0, 0]
            for count in range(1, min(graph.caps[0], visits) + 1):
                _lower(row, arrival[slot, visits - count], graph.stay[0, count])
            for b in range(1, bands):
                row[b] = min(row[b], row[b - 1])
        for visits in range(1, levels):
            for b in range(bands):
                if bounds.onward[slot, visits, b] == np.inf:
                    break
                least = np.inf
                for more in range(levels - visits):
                    left = _within(bounds, graph.longest[visits + more]) - b
                    if left > 0:
                        least = min(least, arrival[slot, more, left - 1])
                bounds.onward[slot, visits, b] = max(bounds.onward[slot, visits, b], least)
