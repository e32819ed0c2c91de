"""The two questions put to labeling: the cheapest routes of each base, and all routes within a gap.

Two labelers answer them. The batched one starts at once, and is the faster on days of up to four visits. The compiled
one takes over when a longer day makes a search large.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from pricing.arrays import Floats, Ints
from pricing.batched.search import Batched
from pricing.costs import Costs
from pricing.labeler import Effort, Found, Labeler, nothing_but
from pricing.layers import Layered
from pricing.listing import listed
from pricing.network import Network
from pricing.routes import Routes
from pricing.terms import Order

T = TypeVar("T")
_STEP_SECONDS = 2e-8
_LOADING_STEPS = 25_000
"""On long days, a batched search of so many steps for each base, and three more, shows that the compiled one pays."""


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

        threads = self.threads if self.network.memory == np.inf else min(self.threads, 2)  # each may take half
        self.labeler = Compiled(self.checkpoint, self._spend, threads)

    def cheapest(self, costs: Costs, caps: Ints, below: Floats, count: int, effort: Effort = Effort.EXACT) -> Found:
        """Up to `count` routes of each base."""
        return self._ask(below, lambda: self._labeler().cheapest(costs, caps, below, count, effort)).best(count)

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
            lambda: listed(self._labeler(), costs, caps, below.copy(), most, order, shrink, lambda: self._work > until),
        )

    def _labeler(self) -> Layered:
        return Layered(self.labeler)

    def _ask(self, below: Floats, question: Callable[[], T]) -> T:
        self._steps_left = _LOADING_STEPS * (int(np.count_nonzero(below > -np.inf)) + 3)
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


def cheapest_listed(costs: Costs, routes: Routes, below: Floats, count: int) -> Found:
    """`Search.cheapest`, among routes that are already listed."""
    return nothing_but(routes, costs.of(routes), below).best(count)
