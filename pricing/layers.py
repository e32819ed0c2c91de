"""Labeling on a network: one layer at a time, in that layer's own numbers."""

from collections.abc import Iterator

import numpy as np

from pricing.arrays import Floats, Ints
from pricing.costs import Costs
from pricing.labeler import Effort, Found, Labeler
from pricing.routes import Routes


class Layered:
    """Answers for a whole network what a labeler answers for one layer."""

    def __init__(self, labeler: Labeler) -> None:
        self.labeler = labeler

    def cheapest(self, costs: Costs, caps: Ints, below: Floats, count: int, effort: Effort) -> Found:
        parts = []
        for k, layer_costs in enumerate(costs.layers):
            stops = costs.network.stops_of(k)
            found = self.labeler.cheapest(layer_costs, caps[stops], below[stops], count, effort)
            parts.append(found._replace(routes=found.routes.shifted(stops.start)))
        routes, cost = Routes.join([p.routes for p in parts]), np.concatenate([p.cost for p in parts])
        bounds = [p.least for p in parts if p.least is not None]
        least = np.concatenate(bounds) if len(bounds) == len(parts) else None
        return Found(routes, cost, least, all(p.exact for p in parts))

    def every_route(
        self, costs: Costs, caps: Ints, below: Floats, every_order: bool
    ) -> Iterator[tuple[Routes, Floats]]:
        """Each layer gets a view of `below`, and so sees when the caller lowers it."""
        for k, layer_costs in enumerate(costs.layers):
            stops = costs.network.stops_of(k)
            for routes, cost in self.labeler.every_route(layer_costs, caps[stops], below[stops], every_order):
                yield routes.shifted(stops.start), cost
