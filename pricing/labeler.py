"""What a labeler is asked, and what it answers."""

from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple, Protocol

import numpy as np

from pricing.arrays import Floats, Ints, least_of_group
from pricing.costs import LayerCosts
from pricing.routes import Routes


class Effort(IntEnum):
    QUICK = 0
    """A heuristic."""
    BRIEF = 1
    """An exact search that is cut short where it grows large. It still gives a true bound."""
    EXACT = 2


class Found(NamedTuple):
    routes: Routes
    cost: Floats
    least: Floats | None
    """For each base, no route costs less. A quick search may give None."""
    exact: bool
    """Whether the routes hold the cheapest of each base that has any below its threshold."""

    def best(self, count: int) -> "Found":
        """The cheapest order of the same visits, and of those the `count` cheapest of each base."""
        keep = self.routes.best_orders(self.cost)
        keep = keep[least_of_group(self.routes.base[keep], self.cost[keep], count)]
        return self._replace(routes=self.routes[keep], cost=self.cost[keep])


class Labeler(Protocol):
    def cheapest(self, costs: LayerCosts, caps: Ints, below: Floats, count: int, effort: Effort) -> Found:
        """As `Search.cheapest`, but it may give more routes."""

    def every_route(
        self, costs: LayerCosts, caps: Ints, below: Floats, every_order: bool
    ) -> Iterator[tuple[Routes, Floats]]:
        """Batches of the routes below the thresholds, which the caller may lower in between.

        Without `every_order`, an order of the same visits may be missing if one with no more km costs no more.
        """


def nothing_but(routes: Routes, cost: Floats, below: Floats) -> Found:
    """The answer where there are no other routes than these."""
    keep = np.flatnonzero(cost < below[routes.base])
    least = below.copy()
    np.minimum.at(least, routes.base[keep], cost[keep])
    return Found(routes[keep], cost[keep], least, True)
