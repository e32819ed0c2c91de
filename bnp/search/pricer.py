"""Pricing at a node: cheaply first, exactly last."""

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from bnp.hosting.host import MOST_RESULTS, Active, blaming
from bnp.model.expression import marked
from bnp.model.problem import Problem
from bnp.search.context import Context
from bnp.search.duals import Duals
from bnp.search.lp import Lp
from bnp.search.views import NodeView
from pricing.arrays import Floats, distinct
from pricing.labeler import Effort, Found
from pricing.routes import Route, Routes
from pricing.search import cheapest_listed

_PER_BASE = 4
_PER_COMMUNITY = 3
"""The most columns of a round, for each base and over the whole problem."""
_UNBOUNDED_ROUNDS = 15
"""On long days and with pricing heuristics, a node gets a bound after at most so many rounds."""


class Pricer:
    def __init__(self, context: Context, lp: Lp) -> None:
        self.context, self.lp = context, lp
        self._lively = np.zeros(0, int)
        """The bases that gave columns in the last round."""
        self._unbounded = 0
        self._proposers = context.host.of("pricing_heuristic")

    def takes_proposals(self, listed: Routes | None) -> bool:
        return bool(self._proposers) and listed is None and self._unbounded < _UNBOUNDED_ROUNDS

    def add_proposed(self, node: NodeView) -> int:
        """Add the new routes that pay, of the first pricing heuristic that has any, and say how many."""
        duals, master = node.solved.duals, self.lp.master
        for plugin in self._proposers:
            weeks = []
            for view in node.seasons:
                given = islice(plugin.results(view, Route), MOST_RESULTS)
                measured = [route for route in (self._measured(plugin, view.problem, r) for r in given) if route]
                weeks.append(master.layers.moved(Routes.of(measured, master.network), view.problem.season))
            routes = Routes.join(weeks)
            if added := self.add(routes[duals.costs.of(routes) < np.minimum(duals.threshold(), -1e-8)[routes.base]]):
                plugin.made, self._unbounded = plugin.made + added, self._unbounded + 1
                return added
        return 0

    def _measured(self, plugin: Active, problem: Problem, given: Route) -> Route | None:
        """Only its stops and visits are believed."""
        self.context.run.checkpoint()
        with blaming(plugin.name):
            marked(given.stops, problem.size)
            visits = [stop for stop, count in zip(given.stops, given.visits, strict=True) for _ in range(count)]
            if (route := problem.route(given.base, visits)) is None:
                self.context.reject(plugin, "route", f"{given} makes no visit, or does not fit in a day")
        return route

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
            added, self._lively = self.add(found.routes[worthwhile[best]]), distinct(found.routes.base)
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
