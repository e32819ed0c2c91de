"""Listing routes by their reduced costs at a node."""

import numpy as np

from bnp.search.tree import Solved
from pricing.arrays import Floats
from pricing.routes import Routes
from pricing.search import Search
from pricing.terms import Order

_PATIENCE = 0.5
"""The work after which a listing is given up. Long days can have endless ties with few routes among them."""


def list_routes(
    solved: Solved,
    upper: Floats,
    cutoff: float,
    most: int,
    search: Search,
    shrink: bool = False,
    order: Order = Order.NONE,
) -> Routes | None:
    """The routes that a plan below the cutoff can use, within the limits `upper`; None if more than `most`.

    It is None too if they take too long to list. With `shrink`, the `most` most promising of them.
    """
    (record, _, duals), master = solved, solved.solution.master
    below, workers = duals.listing_threshold(cutoff), master.layers.spread(upper[: master.size])
    below[~master.open_bases(upper)] = -np.inf
    if record.listed is None:
        caps = np.minimum(duals.caps, workers.astype(int))
        order, patience = (
            max(order, duals.rows.order, duals.rows.master.objective.order),
            _PATIENCE / (4 if shrink else 1),
        )
        # On long days a search from the whole gap would spend itself on routes that are shrunk away.
        for share in (1 / 64, 1 / 16, 1 / 4, 1) if shrink and duals.costs.network.has_long_days else (1,):
            lowered = below - (1 - share) * max(cutoff - duals.bound(), 0)
            found = search.within(duals.costs, caps, lowered, most, order, shrink=shrink, patience=patience)
            if found is None or 2 * len(found[0]) >= most:
                break
        return None if found is None else found[0]
    routes = record.listed[np.append(workers > 0, True)[record.listed.path].all(axis=1)]
    excess = duals.costs.of(routes) - below[routes.base]
    kept = np.flatnonzero(excess < 0)
    if len(kept) <= most:
        return routes[kept]
    return routes[np.sort(np.argsort(excess, kind="stable")[:most])] if shrink else None
