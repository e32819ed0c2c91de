"""The two searches, base by base."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from pricing.arrays import Floats, Ints
from pricing.compiled.base import Base
from pricing.compiled.graph import Graphs
from pricing.compiling import between_passes
from pricing.costs import Costs
from pricing.found import Effort, Found, nothing_but
from pricing.routes import Routes

_ROUNDS = {Effort.BRIEF: 1, Effort.EXACT: np.inf}


class Compiled:
    def __init__(self, checkpoint: Callable[[], None], spend: Callable[[int], None], threads: int) -> None:
        """`checkpoint` is called from any thread; `spend` hears of the steps taken, on the caller's."""
        self.checkpoint, self.spend, self.threads = checkpoint, spend, threads

    def cheapest(self, costs: Costs, caps: Ints, below: Floats, count: int, effort: Effort) -> Found:
        graphs, bases = Graphs(costs, caps), np.flatnonzero(below > -np.inf).tolist()
        room = below - np.where(below > -np.inf, costs.opaque_at_least, 0)

        def label(base: int) -> Base:
            opaque, shortcuts = costs.is_opaque[base], graphs.shortcuts_pay(base)
            graph = graphs.of(base, room[base] if shortcuts and not opaque else None)
            with between_passes(self.checkpoint):
                here = Base(graph, room[base], not shortcuts, costs.network.memory / 2, self.checkpoint)
                here.guess(count)
                if effort > Effort.QUICK and not opaque:
                    here.prove(count, _ROUNDS[effort])
            return here

        least, parts, unsettled = below.copy(), [], []
        with ThreadPoolExecutor(self.threads, "bnp-pricing") as pool:
            each = pool.map if self.threads > 1 and effort > Effort.QUICK else map
            for base, here in zip(bases, each(label, bases)):
                self.spend(here.steps)
                parts += [(base, cost, path) for cost, path in here.found]
                least[base] = min(least[base], min(here.least, here.below) + costs.opaque_at_least[base])
                unsettled += [] if here.is_settled else [base]
        paths = np.array([path for _, _, path in parts], np.int32).reshape(-1, costs.network.most_visits)
        routes = Routes.along(np.array([base for base, _, _ in parts], np.int32), paths, costs.network)
        found = nothing_but(routes, np.array([cost for _, cost, _ in parts]) + costs.opaque_part(routes), below)
        if effort < Effort.EXACT:
            return found._replace(least=least if np.isfinite(least[bases]).all() else None, exact=not unsettled)
        for base in unsettled:  # labels could not tell: a term is opaque, or the memory is used up
            assert found.least is not None
            for routes, cost in self._walk(graphs, base, found.least, False):
                found.least[base] = cost.min(initial=found.least[base])
                found = found._replace(routes=Routes.join([found.routes, routes]), cost=np.append(found.cost, cost))
        return found

    def every_route(
        self, costs: Costs, caps: Ints, below: Floats, every_order: bool
    ) -> Iterator[tuple[Routes, Floats]]:
        graphs = Graphs(costs, caps)
        for base in np.flatnonzero(below > -np.inf).tolist():
            yield from self._walk(graphs, base, below, every_order)

    def _walk(self, graphs: Graphs, base: int, below: Floats, every_order: bool) -> Iterator[tuple[Routes, Floats]]:
        costs = graphs.costs
        every_order = every_order or costs.ordered[base] or not graphs.shortcuts_pay(base)

        def room() -> float:
            return float(below[base] - costs.opaque_at_least[base])

        with between_passes(self.checkpoint):
            here = Base(graphs.of(base), room(), bool(every_order), costs.network.memory / 2, self.checkpoint)
            for path, cost in here.every_route(room):
                routes = Routes.along(np.full(len(path), base, np.int32), path, costs.network)
                cost += costs.opaque_part(routes)
                keep = cost < below[base]
                yield routes[keep], cost[keep]
        self.spend(here.steps)
