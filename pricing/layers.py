"""Labeling on a network of several layers: one layer at a time, each under its own limits on km."""

from collections.abc import Iterator

import numpy as np

from pricing.arrays import Floats, Ints
from pricing.costs import Costs
from pricing.labeler import Effort, Found, Labeler
from pricing.routes import Routes


class Layered:
    def __init__(self, labeler: Labeler) -> None:
        self.labeler = labeler

    def cheapest(self, costs: Costs, caps: Ints, below: Floats, count: int, effort: Effort) -> Found:
        parts = [self.labeler.cheapest(own, caps, limits, count, effort) for own, limits in _each(costs, below)]
        routes, cost = Routes.join([p.routes for p in parts]), np.concatenate([p.cost for p in parts])
        bounds = [p.least for p in parts if p.least is not None]  # minus infinity in the other layers
        least = np.max(bounds, axis=0) if len(bounds) == len(parts) else None
        return Found(routes, cost, least, all(p.exact for p in parts))

    def every_route(
        self, costs: Costs, caps: Ints, below: Floats, every_order: bool
    ) -> Iterator[tuple[Routes, Floats]]:
        for own, limits in _each(costs, below):
            for batch in self.labeler.every_route(own, caps, limits, every_order):
                yield batch
                np.minimum(limits, below, out=limits)


def _each(costs: Costs, below: Floats) -> Iterator[tuple[Costs, Floats]]:
    for k in range(len(costs.network.layers)):
        network, inside = costs.network.layer(k)
        yield costs.among(network, inside), np.where(inside, below, -np.inf)
