from collections.abc import Iterator

import numpy as np

from bnp.mip import scip
from bnp.mip.program import Effort
from bnp.model.restricted import RestrictedMaster
from bnp.plugins import Node, Plan, heuristic
from bnp.search.listing import list_routes
from pricing.routes import Routes

_WIDEST_GAP = 0.005
_TUNING = {
    **scip.LIGHT,
    "separating/maxroundsroot": 3,
    "limits/stallnodes": 10,
}


@heuristic
class Restricted:
    """A short MIP over the routes of least reduced cost, among the bases and hosts that the LP uses."""

    def __init__(self, routes_per_community: float = 9.0) -> None:
        self.routes_per_community = routes_per_community
        self.seen = self.next = 0

    def find_plans(self, node: Node) -> Iterator[Plan]:
        self.seen += node.has_whole_totals
        if not node.has_whole_totals or self.seen < self.next:
            return
        problem, context, size = node.problem, node._context, node.problem.size
        cutoff = min(context.cutoff, node.bound * (1 + _WIDEST_GAP) + 1e-3)
        lower, upper = node._duals.tightened(cutoff)
        upper[:size] = np.minimum(upper[:size], np.ceil(node.y - 1e-6))
        upper[size : 2 * size] *= node.w > 1e-6
        most = max(1, int(self.routes_per_community * max(size, 40)))
        listed = list_routes(node._record, node._duals, upper, cutoff, most, shrink=True)
        routes = Routes.join([node._solution.routes, *([listed] if listed else [])])
        routes = routes[routes.best_orders(routes.km)]
        context.count_columns(routes)

        master = RestrictedMaster(problem, node._duals.rows.rows, lower, upper, routes)
        master.program.high[:size] = np.inf  # allow surplus visits, so that a route stands in for its shorter versions
        solution, _ = master.solve(scip.solve, Effort(cutoff, nodes=200, tuning=_TUNING, inward=True))
        if solution is not None:
            yield solution.trimmed().plan()
        still_needed = solution is None and context.cutoff > cutoff
        self.next = self.seen + 1 if still_needed else min(3 * self.seen + 1, self.seen + 25)
