"""The two searches, in batches."""

from collections.abc import Callable, Iterator

import numpy as np

from pricing.arrays import Floats, Ints, least_of_group
from pricing.batched.bounds import Bounds
from pricing.batched.labeling import Labeling
from pricing.costs import LayerCosts
from pricing.labeler import Effort, Found
from pricing.routes import Routes

_WIDTH, _STOPS = 8, 16
"""A quick search keeps this many labels at each level, and this many stops, for each base."""


class Batched:
    def __init__(self, spend: Callable[[int], None]) -> None:
        """`spend` hears of the steps before each batch, and may raise to end the search."""
        self.spend = spend

    def cheapest(self, costs: LayerCosts, caps: Ints, below: Floats, count: int, effort: Effort) -> Found:
        least = below.copy()
        if effort == Effort.QUICK:
            labeling = Labeling(Bounds(costs, caps, below, _STOPS), below, self.spend, _WIDTH)
        else:
            labeling = Labeling(Bounds(costs, caps, below), least, self.spend)
        parts, values = [Routes.of([], costs.network)], [np.zeros(0)]
        for routes, cost in labeling:
            np.minimum.at(least, routes.base, cost)
            keep = least_of_group(routes.base, cost, 6 * count) if len(cost) > 5000 else slice(None)
            parts.append(routes[keep])
            values.append(cost[keep])
        return Found(
            Routes.join(parts), np.concatenate(values), least if labeling.complete else None, labeling.complete
        )

    def every_route(
        self, costs: LayerCosts, caps: Ints, below: Floats, every_order: bool
    ) -> Iterator[tuple[Routes, Floats]]:
        return iter(Labeling(Bounds(costs, caps, below), below, self.spend, every_order=every_order))
