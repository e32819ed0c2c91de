"""Pricing at a node: cheaply first, exactly last."""

from collections.abc import Callable, Iterator

import numpy as np

from bnp.search.context import Context
from bnp.search.duals import Duals
from bnp.search.lp import Lp
from pricing.arrays import Floats
from pricing.labeler import Effort, Found
from pricing.routes import Routes
from pricing.search import cheapest_listed

_PER_BASE = 4
_PER_COMMUNITY = 3
"""The most columns of a round, for each base and over the whole problem."""
_UNBOUNDED_ROUNDS = 15
"""On long days, a node gets a bound after at most so many rounds."""


class Pricer:
    def __init__(self, context: Context, lp: Lp) -> None:
        self.context, self.lp = context, lp
        self._lively = np.zeros(0, int)
        """The bases that gave columns in the last round."""
        self._unbounded = 0

    def price(self, duals: Duals, listed: Routes | None, bounded: Callable[[Duals], None]) -> int:
        """Add columns and say how many. If none, the search was exact.

        `bounded` hears of each search that sets `duals.least`, before a limit can end the next.
        """
        added = 0
        for found in self._searches(duals, duals.threshold(), listed):
            duals.least = found.least
            if found.least is not None:
                bounded(duals)
            worthwhile = np.flatnonzero(found.cost < -1e-8)
            best = np.argsort(found.cost[worthwhile], kind="stable")[: _PER_COMMUNITY * len(duals.caps)]
            added, self._lively = self.add(found.routes[worthwhile[best]]), np.unique(found.routes.base)
            if added or found.exact:
                break
        self._unbounded = self._unbounded + 1 if duals.least is None else 0
        return added

    def add(self, routes: Routes) -> int:
        added = self.lp.add_columns(routes)
        self.context.count_columns(routes)
        return added

    def _searches(self, duals: Duals, below: Floats, listed: Routes | None) -> Iterator[Found]:
        costs, search = duals.costs, self.context.routes
        if listed is not None:
            yield cheapest_listed(costs, listed, below, _PER_BASE)
            return
        long_days = costs.network.has_long_days
        if not long_days or self._unbounded < _UNBOUNDED_ROUNDS:
            if long_days and 0 < 2 * len(self._lively) < duals.open.sum():
                some = np.full(len(below), -np.inf)
                some[self._lively] = below[self._lively]
                found = search.cheapest(costs, duals.caps, some, _PER_BASE, Effort.QUICK)
                yield found._replace(least=None, exact=False)
            yield search.cheapest(costs, duals.caps, below, _PER_BASE, Effort.QUICK)
        yield (brief := search.cheapest(costs, duals.caps, below, _PER_BASE, Effort.BRIEF))
        left = np.ones(len(below), bool) if brief.least is None else brief.least < below
        found = search.cheapest(costs, duals.caps, np.where(left, below, -np.inf), _PER_BASE, Effort.EXACT)
        assert found.least is not None
        yield found._replace(least=np.where(left, found.least, below))
