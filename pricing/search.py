"""The two questions put to labeling: the cheapest routes of each base, and all routes within a gap."""

from collections.abc import Callable, Iterator
from typing import Protocol, TypeVar

import numpy as np

from pricing.arrays import Floats, Ints
from pricing.batched.search import Batched
from pricing.costs import Costs
from pricing.found import Effort, Found, nothing_but
from pricing.network import Network
from pricing.routes import NOWHERE, Routes
from pricing.terms import Order

T = TypeVar("T")
_STEP_SECONDS = 2e-8
_LOADING_STEPS = 25_000
"""On long days, a batched search of so many steps for each base, and three more, shows that the compiled one pays."""


class Labeler(Protocol):
    def cheapest(self, costs: Costs, caps: Ints, below: Floats, count: int, effort: Effort) -> Found:
        """As `Search.cheapest`, but it may give more routes."""

    def every_route(
        self, costs: Costs, caps: Ints, below: Floats, every_order: bool
    ) -> Iterator[tuple[Routes, Floats]]:
        """Batches of the routes below the thresholds, which the caller may lower in between.

        Without `every_order`, an order of the same visits may be missing if one with no more km costs no more.
        """


class _Outgrown(Exception):
    pass


class Search:
    """The searches of one solve. They keep to `caps[j]` visits at stop `j`, and want routes below `below[base]`.

    A base with a threshold of minus infinity is closed. `checkpoint` is called often, and may raise to end a search.
    """

    def __init__(
        self,
        network: Network,
        checkpoint: Callable[[], None] = lambda: None,
        threads: int = 1,
        spend: Callable[[float], None] = lambda work: None,
    ) -> None:
        """`spend` hears of the work of compiled labeling: roughly its seconds, but counted from its steps."""
        self.network, self.checkpoint, self.threads, self.spend = network, checkpoint, threads, spend
        self.labeler: Labeler = Batched(self._spend_in_batch)
        self._steps_left, self._work = 0, 0.0

    def compile(self) -> None:
        from pricing.compiled.search import Compiled  # loads Numba, which a short solve must not wait for

        self.labeler = Compiled(self.checkpoint, self._spend, self.threads)

    def cheapest(self, costs: Costs, caps: Ints, below: Floats, count: int, effort: Effort = Effort.EXACT) -> Found:
        """Up to `count` routes of each base."""
        return self._ask(below, lambda: self.labeler.cheapest(costs, caps, below, count, effort)).best(count)

    def within(
        self,
        costs: Costs,
        caps: Ints,
        below: Floats,
        most: int,
        order: Order = Order.NONE,
        *,
        shrink: bool = False,
        patience: float = np.inf,
    ) -> tuple[Routes, Floats, float] | None:
        """Every route, with its cost; None if there are more than `most`.

        With `shrink`, `below` is lowered at all bases alike until at most `most` are left; the last value returned is
        by how much. `order` is the most that any row tells apart, whatever its dual. Of the routes that no row tells
        apart, only the shortest is listed. After `patience` of work it gives up: with `shrink`, on a list with gaps.
        """
        until = self._work + patience
        return self._ask(
            below,
            lambda: _listed(self.labeler, costs, caps, below.copy(), most, order, shrink, lambda: self._work > until),
        )

    def _ask(self, below: Floats, question: Callable[[], T]) -> T:
        self._steps_left = _LOADING_STEPS * (np.count_nonzero(below > -np.inf) + 3)
        try:
            return question()
        except _Outgrown:
            self.compile()
        return question()

    def _spend(self, steps: int) -> None:
        self._work += _STEP_SECONDS * steps
        self.spend(_STEP_SECONDS * steps)

    def _spend_in_batch(self, steps: int) -> None:
        self.checkpoint()
        self._steps_left -= steps
        if self.network.has_long_days and self._steps_left < 0:
            raise _Outgrown


def cheapest_listed(costs: Costs, listed: Routes, below: Floats, count: int) -> Found:
    """`Search.cheapest`, among routes that are already listed."""
    return nothing_but(listed, costs.of(listed), below).best(count)


def _listed(
    labeler: Labeler,
    costs: Costs,
    caps: Ints,
    below: Floats,
    most: int,
    order: Order,
    shrink: bool,
    is_late: Callable[[], bool],
) -> tuple[Routes, Floats, float] | None:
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
