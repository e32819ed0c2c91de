"""Pricing at a node: cheaply first, exactly last."""

from collections.abc import Callable

import numpy as np

from bnp.search.duals import Duals
from pricing.routes import Routes
from pricing.search import cheapest, cheapest_listed

_PER_BASE = 4
_PER_COMMUNITY = 3
"""The most columns of a round, for each base and over the whole problem."""
_WIDTH, _STOPS = 8, 16
"""Cheap pricing keeps this many labels at each level, and this many stops, for each base."""
_LONG_WIDTH = 150


def price(
    duals: Duals,
    listed: Routes | None,
    add: Callable[[Routes], int],
    checkpoint: Callable[[], None],
    prove: bool = True,
) -> int:
    """Add columns and say how many. `duals.least` is set after a complete search, which `prove` demands at the last."""
    costs, below = duals.costs, duals.threshold()
    efforts = [(_WIDTH, _STOPS), *([(_LONG_WIDTH, None)] if has_long_days(duals) else []), *([(None, None)] * prove)]
    added = 0
    for width, stops in efforts:
        if listed is not None:
            found = cheapest_listed(costs, listed, below, _PER_BASE)
        else:
            found = cheapest(costs, duals.caps, below, _PER_BASE, width=width, most_stops=stops, checkpoint=checkpoint)
        duals.least = found.least
        worthwhile = np.flatnonzero(found.cost < -1e-8)
        best = np.argsort(found.cost[worthwhile], kind="stable")[: _PER_COMMUNITY * len(duals.caps)]
        added = add(found.routes[worthwhile[best]])
        if added or found.least is not None:
            break
    return added


def has_long_days(duals: Duals) -> bool:
    """Whether routes have so many visits that an exact search is worth putting off."""
    return duals.costs.network.most_visits > 5
