"""Gathering the routes of a listing, up to a limit on their number."""

from collections.abc import Callable

import numpy as np

from pricing.arrays import Floats, Ints
from pricing.costs import Costs
from pricing.layers import Layered
from pricing.routes import NOWHERE, Routes
from pricing.terms import Order


def listed(
    labeler: Layered,
    costs: Costs,
    caps: Ints,
    below: Floats,
    most: int,
    order: Order,
    shrink: bool,
    is_late: Callable[[], bool],
) -> tuple[Routes, Floats, float] | None:
    """As `Search.within`. It lowers `below` in place."""
    parts, values = [Routes.of([], costs.network)], [np.zeros(0)]
    held, lowered = 0, 0.0

    def gather() -> bool:
        nonlocal held, lowered
        routes, cost = Routes.join(parts), np.concatenate(values)
        if order == Order.NONE:
            keep = routes.best_orders(routes.km)
            routes, cost = routes[keep], cost[keep]
        if len(cost) > most:
            if not shrink:
                return False
            excess = cost - below[routes.base]
            drop = -float(np.partition(excess, most)[most]) + 1e-9
            routes, cost = routes[excess < -drop], cost[excess < -drop]
            below[:] -= drop
            lowered += drop
        parts[:], values[:], held = [routes], [cost], len(cost)
        return True

    for routes, cost in labeler.every_route(costs, caps, below, order > Order.NONE):
        keep = _one_way(routes) if order == Order.TOUR else slice(None)
        parts.append(routes[keep])
        values.append(cost[keep])
        held += len(values[-1])
        if (held > 3 * most and not gather()) or (is_late() and not shrink):
            return None
        if is_late():
            break
    return (parts[0], values[0], lowered) if gather() else None


def _one_way(routes: Routes) -> Ints:
    """Of a tour and its reverse, the one whose first stop has the lower number."""
    away = (routes.path != routes.base[:, None]) & (routes.path != NOWHERE)
    rows = np.arange(len(routes))
    first = routes.path[rows, away.argmax(axis=1)]
    last = routes.path[rows, routes.path.shape[1] - 1 - away[:, ::-1].argmax(axis=1)]
    return np.flatnonzero((first <= last) | ~away.any(axis=1))
