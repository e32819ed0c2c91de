"""Pricing at a node: cheaply first, exactly last."""

from collections.abc import Callable, Iterable

import numpy as np

from bnp.search.duals import Duals
from pricing.found import Effort
from pricing.routes import Routes
from pricing.search import Search, cheapest_listed

_PER_BASE = 4
_PER_COMMUNITY = 3
"""The most columns of a round, for each base and over the whole problem."""


def price(
    duals: Duals,
    listed: Routes | None,
    add: Callable[[Routes], int],
    search: Search,
    efforts: Iterable[Effort] = Effort,
) -> int:
    """Add columns, at the first effort that finds any. Says how many.

    `duals.least` is set if the search gives a bound.
    """
    costs, below = duals.costs, duals.threshold()
    for effort in efforts:
        if listed is not None:
            found = cheapest_listed(costs, listed, below, _PER_BASE)
        else:
            found = search.cheapest(costs, duals.caps, below, _PER_BASE, effort)
        duals.least = found.least
        worthwhile = np.flatnonzero(found.cost < -1e-8)
        best = np.argsort(found.cost[worthwhile], kind="stable")[: _PER_COMMUNITY * len(duals.caps)]
        added = add(found.routes[worthwhile[best]])
        if added or found.exact:
            break
    return added
