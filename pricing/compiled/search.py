"""The two searches, base by base."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from pricing.arrays import Floats, Ints, between_passes
from pricing.compiled.base import Base, Outcome
from pricing.compiled.graph import Graphs
from pricing.costs import LayerCosts
from pricing.labeler import Effort, Found, nothing_but
from pricing.routes import Routes
from pricing.terms import Same, marks

_CELLS = 2_000_000
"""The size of the arrays for a group of bases, which keeps the memory flat."""


def _in_groups(bases: Ints, caps: Ints) -> list[Ints]:
    step = max(2, _CELLS // (len(caps) * (int(caps.max()) + 1)))
    return [bases[first : first + step] for first in range(0, len(bases), step)]


class Compiled:
    def __init__(self, checkpoint: Callable[[], None], spend: Callable[[int], None], threads: int) -> None:
        """`checkpoint` is called from any thread; `spend` hears of the steps taken, on the caller's."""
        self.checkpoint, self.spend, self.threads = checkpoint, spend, threads

    def cheapest(self, costs: LayerCosts, caps: Ints, below: Floats, count: int, effort: Effort) -> Found:
        opened, outcomes = np.flatnonzero(below > -np.inf), []
        with between_passes(self.checkpoint):
            for some in _in_groups(opened, caps):
                label = partial(self._label, Graphs(costs, caps, some, below), below, count, effort)
                outcomes += self._each(label, some.tolist())
        self.spend(sum(outcome.steps for outcome in outcomes))
        bases = np.repeat(opened, [len(outcome.costs) for outcome in outcomes]).astype(np.int32)
        paths = np.array([path for outcome in outcomes for path in outcome.paths], np.int32)
        routes = Routes.along(bases, paths.reshape(-1, costs.network.most_visits), costs.network)
        known = np.array([cost for outcome in outcomes for cost in outcome.costs])
        found = nothing_but(routes, known + costs.opaque_part(routes), below)
        unsettled = opened[[not outcome.is_settled for outcome in outcomes]]
        least = found.least
        assert least is not None

        if effort < Effort.EXACT:
            with np.errstate(invalid="ignore"):  # a base without routes, under a term without a bound
                at_least = np.array([outcome.least for outcome in outcomes]) + costs.opaque_at_least[opened]
            least[opened] = np.minimum(least[opened], at_least)
            return found._replace(least=least if np.isfinite(at_least).all() else None, exact=not len(unsettled))
        for base in unsettled.tolist():  # a term is opaque there, or the memory is used up
            for routes, cost in self._walk(costs, caps, base, least, False):
                least[base] = cost.min(initial=least[base])
                found = found._replace(routes=Routes.join([found.routes, routes]), cost=np.append(found.cost, cost))
        return found

    def every_route(
        self, costs: LayerCosts, caps: Ints, below: Floats, every_order: bool
    ) -> Iterator[tuple[Routes, Floats]]:
        for base in np.flatnonzero(below > -np.inf).tolist():
            yield from self._walk(costs, caps, base, below, every_order)

    def _base(self, graphs: Graphs, base: int, below: float, every_order: bool) -> Base:
        costs = graphs.costs
        every_order = every_order or bool(costs.ordered[base] or not costs.shorter_is_cheaper[base])
        return Base(graphs.of(base), below, every_order, costs.network.memory / 2, self.checkpoint)

    def _label(self, graphs: Graphs, below: Floats, count: int, effort: Effort, base: int) -> Outcome:
        here = self._base(graphs, base, below[base] - graphs.costs.opaque_at_least[base], False)
        if effort > Effort.QUICK:
            here.bound()
        here.guess(count)
        if effort > Effort.QUICK and not graphs.costs.is_opaque[base]:
            here.prove(count, patient=effort == Effort.EXACT)
        return here.outcome()

    def _walk(
        self, costs: LayerCosts, caps: Ints, base: int, below: Floats, every_order: bool
    ) -> Iterator[tuple[Routes, Floats]]:
        """The reward for one set of visits would loosen the threshold of all routes, so that set is walked apart."""
        size = len(below)
        rewards = [
            (term, f) for term, f in costs.opaque if isinstance(term, Same) and f < 0 and marks(term.bases, size)[base]
        ]
        own = [term.route for term, _ in rewards if term.route.base == base]
        apart = np.unique(Routes.of(own, costs.network).visit_matrix(size), axis=0).astype(int)
        for routes, cost in self._walk_all(costs, caps, base, below, every_order, -sum(f for _, f in rewards)):
            keep = ~(routes.visit_matrix(size)[:, None] == apart).all(axis=2).any(axis=1) if own else slice(None)
            yield routes[keep], cost[keep]
        for visits in apart:
            for routes, cost in self._walk_all(costs, np.minimum(visits, caps), base, below, every_order, 0.0):
                keep = (routes.visit_matrix(size) == visits).all(axis=1)
                yield routes[keep], cost[keep]

    def _walk_all(
        self, costs: LayerCosts, caps: Ints, base: int, below: Floats, every_order: bool, unearned: float
    ) -> Iterator[tuple[Routes, Floats]]:
        at_least = costs.opaque_at_least[base] + unearned
        with between_passes(self.checkpoint):
            graphs = Graphs(costs, caps, np.array([base]))
            here, spent = self._base(graphs, base, below[base] - at_least, every_order), 0
            for path, cost in here.every_route(lambda: float(below[base] - at_least)):
                self.spend(here.steps - spent)
                spent, routes = here.steps, Routes.along(np.full(len(path), base, np.int32), path, costs.network)
                cost += costs.opaque_part(routes)
                keep = cost < below[base]
                yield routes[keep], cost[keep]

    def _each(self, work: Callable[[int], Outcome], bases: list[int]) -> list[Outcome]:
        """Each thread takes the next base that is left. No base's outcome depends on another's."""
        left, done = iter(bases), dict[int, Outcome]()

        def take_turns() -> None:
            for base in left:
                done[base] = work(base)

        def help_out() -> None:
            with between_passes(self.checkpoint):
                take_turns()

        with ThreadPoolExecutor(self.threads, "bnp-pricing") as pool:
            helpers = [pool.submit(help_out) for _ in range(1, min(self.threads, len(bases)))]
            take_turns()
            for helper in helpers:
                helper.result()
        return [done[base] for base in bases]
