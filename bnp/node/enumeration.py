"""Reduced-cost fixing and route enumeration: what a plan below the cutoff can still use at a node."""

import math

import numpy as np

from bnp.node.active import Solved
from bnp.node.searcher import Searcher
from bnp.params import search
from bnp.tree.thinning import room_for_enumerations
from pricing.arrays import Floats
from pricing.routes import Routes
from pricing.terms import Order

_DEAREST = 1e8
"""Beyond this cost, of a plan or of one variable, SCIP's bounds on a MIP are not as fine as `optimal` requires."""
_BYTES_IN_MIP = 20_000
"""The memory that one route takes in a MIP."""
_SHARES_OF_GAP = (1 / 64, 1 / 16, 1 / 4, 1)
"""On long days, a search for the most promising routes widens by these steps."""


class Enumeration:
    """It narrows a node by its reduced costs, and says when few enough routes are left for a MIP."""

    def __init__(self, searcher: Searcher, params: search.Enumeration) -> None:
        self.searcher = searcher
        self.params = params
        self._too_wide = math.inf
        """A gap at which an enumeration would fail, to judge by the last that did."""
        self._memory = room_for_enumerations(searcher.run.options)
        needs_orders = any(plugin.needs_every_order for plugin in searcher.manager.active)
        self._order = Order.DIRECTION if needs_orders else Order.NONE

    def narrow(self, solved: Solved, waiting_nodes: int) -> None:
        """Fix the node's variables by their reduced costs, and enumerate the routes that are left."""
        searcher = self.searcher
        node, _, duals = solved
        is_small = searcher.model.master.size < self.params.small_communities
        if searcher.cutoff == math.inf and not (
            is_small and searcher.run.counts.nodes >= self.params.nodes_without_plan
        ):
            return
        cutoff = min(searcher.cutoff, duals.dearest())
        with searcher.run.during("listing"):
            if "fixing" not in searcher.manager.disabled:
                node.lower, node.upper = duals.tightened(cutoff)
            gap = cutoff - node.bound
            is_narrow = gap < min(self._too_wide, self.params.widest_gap * abs(cutoff))
            if node.enumerated is not None or is_narrow or is_small:
                most = self._most_routes(waiting_nodes)
                node.enumerated = enumerate_routes(searcher, solved, node.upper, cutoff, most, self.params, self._order)
                if node.enumerated is None:
                    self._too_wide = self.params.retry_gap * gap
                elif searcher.run.options.finish and not self._fits_a_mip(node.enumerated):
                    searcher.run.skip("enumeration.mip_routes")
            if "listing" in searcher.manager.disabled and not self.allows_mip(solved):
                node.enumerated = None

    def allows_mip(self, solved: Solved) -> bool:
        """Whether the node's next step is the MIP over its enumerated routes."""
        node = solved.node
        if not self.searcher.run.options.finish or node.enumerated is None or node.given.depth < node.given.mip_depth:
            return False
        objective = self.searcher.model.master.objective
        cutoff = min(self.searcher.cutoff, solved.duals.dearest())
        dearest = max(abs(cutoff - objective.constant), abs(objective.factors).max())
        return bool(dearest <= _DEAREST) and self._fits_a_mip(node.enumerated)

    def _fits_a_mip(self, routes: Routes) -> bool:
        return max(len(routes), 1) <= min(self.params.mip_routes, self._memory / _BYTES_IN_MIP)

    def _most_routes(self, waiting_nodes: int) -> int:
        """The size of an enumeration, within this node's share of the memory."""
        bytes_per_route = 12 + 4 * self.searcher.model.master.network.most_visits
        fitting = self._memory / (waiting_nodes + 4) / bytes_per_route
        is_for_mip_alone = "listing" in self.searcher.manager.disabled
        return int(min(self.params.mip_routes if is_for_mip_alone else self.params.most_routes, fitting))


def enumerate_routes(
    searcher: Searcher,
    solved: Solved,
    upper: Floats,
    cutoff: float,
    most: int,
    params: search.Enumeration,
    order: Order,
) -> Routes | None:
    """All routes that a plan below the cutoff can use within the bounds `upper`; None if too many, or too slow."""
    below = _thresholds(solved, upper, cutoff)
    work_before = searcher.run.work
    found: Routes | None
    if solved.node.enumerated is not None:
        routes, excess = _among_enumerated(solved, upper, below)
        found = routes[np.flatnonzero(excess < 0)]
    else:
        found = _by_labeling(searcher, solved, upper, below, most, order, params.most_work, shrink=False)
    if found is None or len(found) > most:
        was_slow = searcher.run.work - work_before >= params.most_work
        searcher.run.skip("enumeration.most_work" if was_slow else "enumeration.most_routes")
        return None
    return found


def promising_routes(
    searcher: Searcher, solved: Solved, upper: Floats, cutoff: float, most: int, params: search.Enumeration
) -> Routes | None:
    """Of those routes, up to `most` of least reduced cost; None if they take too long to find."""
    duals = solved.duals
    below = _thresholds(solved, upper, cutoff)
    if solved.node.enumerated is not None:
        routes, excess = _among_enumerated(solved, upper, below)
        kept = np.flatnonzero(excess < 0)
        return routes[kept if len(kept) <= most else np.sort(np.argsort(excess, kind="stable")[:most])]
    # On long days a search from the whole gap would spend itself on routes that are not kept.
    for share in _SHARES_OF_GAP if duals.costs.network.has_long_days else (1,):
        lowered = below - (1 - share) * max(cutoff - duals.bound(), 0)
        found = _by_labeling(searcher, solved, upper, lowered, most, Order.NONE, params.most_work / 4, shrink=True)
        if found is None or 2 * len(found) >= most:
            break
    return found


def _thresholds(solved: Solved, upper: Floats, cutoff: float) -> Floats:
    """For each base, the reduced cost below which a route counts."""
    below = solved.duals.enumeration_threshold(cutoff)
    below[~solved.solution.master.open_bases(upper)] = -np.inf
    return below


def _among_enumerated(solved: Solved, upper: Floats, below: Floats) -> tuple[Routes, Floats]:
    """The node's enumerated routes whose stops may have workers, and how far each lies above its threshold."""
    enumerated = solved.node.enumerated
    assert enumerated is not None
    master = solved.solution.master
    is_staffed = np.append(master.layers.spread(upper[master.y]) > 0, True)
    routes = enumerated[is_staffed[enumerated.path].all(axis=1)]
    return routes, solved.duals.costs.of(routes) - below[routes.base]


def _by_labeling(
    searcher: Searcher, solved: Solved, upper: Floats, below: Floats, most: int, order: Order, work: float, shrink: bool
) -> Routes | None:
    duals = solved.duals
    master = solved.solution.master
    caps = np.minimum(duals.caps, master.layers.spread(upper[master.y]).astype(int))
    order = max(order, duals.rows.order, master.objective.order)
    found = searcher.pricing.enumerate_routes(duals.costs, caps, below, most, order, shrink=shrink, most_work=work)
    return None if found is None else found[0]
