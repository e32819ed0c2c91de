"""The two questions put to labeling: the cheapest routes of each base, and all routes within a gap."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pricing.arrays import Floats, Ints, least_of_group
from pricing.bounds import Bounds
from pricing.costs import Costs
from pricing.labeling import Labeling
from pricing.routes import NOWHERE, Routes
from pricing.terms import Order


class Found(NamedTuple):
    routes: Routes
    cost: Floats
    least: Floats | None
    """For each base, no route costs less. None after a search that was not complete."""


def _never() -> None:
    pass


def cheapest(
    costs: Costs,
    caps: Ints,
    below: Floats,
    count: int,
    *,
    width: int | None = None,
    most_stops: int | None = None,
    checkpoint: Callable[[], None] = _never,
) -> Found:
    """Up to `count` routes of each base that cost less than `below[base]` and keep to `caps` visits at each stop.

    A base with `below` of minus infinity is closed. `width` and `most_stops` make the search a quick heuristic.
    Without them it is exact, and the cheapest route of each base is among those found.
    """
    least = below.copy()
    labeling = Labeling(Bounds(costs, caps, below, most_stops), below if width else least, checkpoint, width)
    parts, values = [Routes.of([], costs.network)], [np.zeros(0)]
    for routes, cost in labeling:
        np.minimum.at(least, routes.base, cost)
        keep = least_of_group(routes.base, cost, 6 * count) if len(cost) > 5000 else slice(None)
        parts.append(routes[keep])
        values.append(cost[keep])
    return _best(Routes.join(parts), np.concatenate(values), count, least if labeling.complete else None)


def cheapest_listed(costs: Costs, listed: Routes, below: Floats, count: int) -> Found:
    """`cheapest`, among routes that are already listed."""
    cost = costs.of(listed)
    keep = np.flatnonzero(cost < below[listed.base])
    least = below.copy()
    np.minimum.at(least, listed.base[keep], cost[keep])
    return _best(listed[keep], cost[keep], count, least)


def _best(routes: Routes, cost: Floats, count: int, least: Floats | None) -> Found:
    keep = routes.best_orders(cost)
    keep = keep[least_of_group(routes.base[keep], cost[keep], count)]
    return Found(routes[keep], cost[keep], least)


def within(
    costs: Costs,
    caps: Ints,
    below: Floats,
    most: int,
    order: Order = Order.NONE,
    *,
    shrink: bool = False,
    checkpoint: Callable[[], None] = _never,
) -> tuple[Routes, Floats, float] | None:
    """Every route that costs less than `below[base]`, with its cost; None if there are more than `most`.

    With `shrink`, `below` is lowered at all bases alike until at most `most` are left; the last value returned is by
    how much. `order` is the most that any row tells apart, whatever its dual. Of the routes that no row tells apart,
    only the shortest is listed.
    """
    below, lowered = below.copy(), 0.0
    parts, values = [Routes.of([], costs.network)], [np.zeros(0)]
    held = 0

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

    for routes, cost in Labeling(Bounds(costs, caps, below), below, checkpoint, every_order=order > Order.NONE):
        keep = _one_way(routes) if order == Order.TOUR else slice(None)
        parts.append(routes[keep])
        values.append(cost[keep])
        held += len(values[-1])
        if held > 3 * most and not gather():
            return None
    return (parts[0], values[0], lowered) if gather() else None


def _one_way(routes: Routes) -> Ints:
    """Of a tour and its reverse, the one whose first stop has the lower number."""
    away = (routes.path != routes.base[:, None]) & (routes.path != NOWHERE)
    rows = np.arange(len(routes))
    first = routes.path[rows, away.argmax(axis=1)]
    last = routes.path[rows, routes.path.shape[1] - 1 - away[:, ::-1].argmax(axis=1)]
    return np.flatnonzero((first <= last) | ~away.any(axis=1))
