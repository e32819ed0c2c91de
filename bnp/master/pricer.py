"""Pricing at a node: cheaply first, exactly last."""

from collections.abc import Callable

import numpy as np

from bnp.master.duals import Duals
from pricing.arrays import Floats
from pricing.routes import Routes
from pricing.search import Found, cheapest, cheapest_listed

_PER_BASE = 4
_PER_COMMUNITY = 3
"""The most columns of a round, for each base and over the whole problem."""
_WIDTH, _STOPS = 8, 16
"""Cheap pricing keeps this many labels at each level, and this many stops, for each base."""


def _find_routes(
    duals: Duals, listed: Routes | None, below: Floats, exact: bool, checkpoint: Callable[[], None]
) -> Found:
    if listed is not None:
        return cheapest_listed(duals.costs, listed, below, _PER_BASE)
    if exact:
        return cheapest(duals.costs, duals.caps, below, _PER_BASE, checkpoint=checkpoint)
    return cheapest(duals.costs, duals.caps, below, _PER_BASE, width=_WIDTH, most_stops=_STOPS, checkpoint=checkpoint)


def price(duals: Duals, listed: Routes | None, add: Callable[[Routes], int], checkpoint: Callable[[], None]) -> int:
    """Add columns and say how many. If there are none, or the search was complete anyway, `duals.least` is set."""
    added = 0
    for exact in (False, True):
        found = _find_routes(duals, listed, duals.threshold(), exact, checkpoint)
        duals.least = found.least
        worthwhile = np.flatnonzero(found.cost < -1e-8)
        most = _PER_COMMUNITY * len(duals.caps)
        added = add(found.routes[worthwhile[np.argsort(found.cost[worthwhile], kind="stable")[:most]]])
        if added or found.least is not None:
            break
    return added
