"""Rows as an LP solver can take them.

It holds a row to about 1e-6 whatever the row's size, and cannot tell a plan that keeps the row from one that breaks it
by less. So rows are brought to a moderate size, and no side is left where a plan could lie just beyond it.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bnp.mip.grid import common_step, steps_up_to
from bnp.model.master import Master
from bnp.model.rows import Row
from pricing.arrays import Floats
from pricing.costs import Costs
from pricing.function import Function
from pricing.routes import Routes
from pricing.search import Search
from pricing.table import Table
from pricing.terms import Km, Order

_SMALLEST, _LARGEST = 2.0**-3, 2.0**10
COARSE, FINE = 1e-6, 1e-9
"""What an LP solver overlooks: by default, and at its most careful."""
_MOST_STEPS = 1e7
_MOST_ROUTES = 300_000


def scaled(row: Row, master: Master) -> Row:
    """The same row, times a power of two that makes its largest coefficient moderate."""
    largest = _sizes(row, master).max(initial=0)
    if not largest or _SMALLEST <= largest <= _LARGEST:
        return row
    scale = 2.0 ** min(round(math.log2(np.clip(largest, _SMALLEST, _LARGEST) / largest)), 100)
    terms = tuple((term, factor * scale) for term, factor in row.terms)
    numbers = {name: getattr(row, name) * scale for name in ("coefficients", "low", "high", "tolerance", "margin")}
    return replace(row, terms=terms, scale=row.scale * scale, **numbers)


def guarded(row: Row, master: Master, overlooked: float, checkpoint: Callable[[], None] = lambda: None) -> list[Row]:
    """Rows that hold wherever this one does within its tolerance.

    If the left side moves in steps, the sides are drawn in to whole steps. If it has no steps, or they are too fine,
    the LP gets a margin: it then takes a plan that is just beyond the side, for the search to rule out exactly.
    """
    low, high = row.low - row.tolerance, row.high + row.tolerance
    if step := _step(row, master, checkpoint):
        low, high = -step * steps_up_to(-low, step), step * steps_up_to(high, step)
    sizes = _sizes(row, master)
    margin = 20 * overlooked * max(sizes.min(), sizes.max() / _LARGEST) if len(sizes) else 0.0
    row = replace(row, low=low, high=high, margin=0.0 if step and step > margin else margin)
    return [row] if low <= high else [replace(row, low=-math.inf), replace(row, high=math.inf)]


def _sizes(row: Row, master: Master) -> Floats:
    """About how large the coefficients of each variable and of each term are."""
    sizes = []
    for term, factor in row.terms:
        size = 1 if term.is_tally else np.abs(term.term.values(_samples(master), master.network)).max(initial=0)
        sizes.append(factor * (size or 1))
    return np.abs(np.concatenate([row.coefficients, sizes]))


def _samples(master: Master) -> Routes:
    return Routes.of(master.samples, master.network)


def _step(row: Row, master: Master, checkpoint: Callable[[], None]) -> float | None:
    """A number of which the left side is a whole multiple in every plan.

    Only its value on every route tells that of a route function, so it is asked where a few routes hold out a gain.
    """
    if row.continuous:
        return None
    network, known = master.network, [row.coefficients]
    functions = [(term, factor) for (term, *_), factor in row.terms if isinstance(term, Function)]
    for (term, *_), factor in row.terms:
        if not isinstance(term, Function):
            known.append(factor * (network.distances_in_reach() if isinstance(term, Km) else np.ones(1)))

    def on(routes: Routes) -> float | None:
        values = [factor * term.values(routes, network) for term, factor in functions]
        return common_step(np.concatenate(known + values), _MOST_STEPS)

    if not functions:
        return common_step(np.concatenate(known), _MOST_STEPS)
    if (step := on(_samples(master))) is None:
        return None
    if all(abs(math.remainder(side, step)) <= row.tolerance for side in (row.low, row.high) if math.isfinite(side)):
        return None
    every = every_route(master, Order.DIRECTION, _MOST_ROUTES, checkpoint)
    return None if every is None else on(every)


def every_route(master: Master, order: Order, most: int, checkpoint: Callable[[], None]) -> Routes | None:
    """Of the orders that are not told apart, the shortest; None if there are more than `most`."""
    network = master.network
    free, caps = (
        Costs(Table([], network), np.zeros(0), 0.0),
        np.minimum(master.layers.spread(master.problem.most_workers), network.most_visits),
    )
    found = Search(network, checkpoint).within(
        free, caps, np.where(master.layers.spread(master.problem.may_lead), 1, -np.inf), most, order
    )
    return None if found is None else found[0]
