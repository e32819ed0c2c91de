from collections.abc import Iterator

import numpy as np

from bnp.master.knobs import K, log
from bnp.master.listing import list_routes
from bnp.mip import highs, scip
from bnp.mip.program import Effort
from bnp.model.restricted import RestrictedMaster
from bnp.plugins import Node, heuristic
from bnp.problem.plan import Plan
from pricing.routes import Routes


@heuristic
class Restricted:
    """A short MIP over the routes of least reduced cost."""

    def __init__(self, routes: int = K("hn", 400)) -> None:
        self.routes, self.seen, self.next = routes, 0, 0

    def find_plans(self, node: Node) -> Iterator[Plan]:
        if not node.has_whole_totals:
            return
        self.seen += 1
        if self.seen < self.next:
            return
        self.next = self.seen * K("hgrow", 3) + 1
        problem, record, context = node.problem, node._record, node._context
        size = problem.size
        cutoff = min(context.cutoff, node.bound * (1 + K("hgap", 0.005)) + 1e-3)
        lower, upper = node._duals.tightened(cutoff)
        if K("hsupp", 1):
            upper[size : 2 * size] *= node.w > K("hw", 1e-6)
        if K("hy", 1):
            upper[:size] = np.minimum(upper[:size], np.ceil(node.y - 1e-6))
        routes = list_routes(record, node._duals, upper, cutoff, self.routes, shrink=True)
        routes = Routes.join([routes, node._solution.routes])
        routes = routes[routes.best_orders(routes.km)]
        master = RestrictedMaster(problem, node._duals.rows.rows, lower, upper, routes)
        if K("hge", 1):
            master.program.high[:size] = np.inf
        tuning = {"presolving/maxrounds": K("hpre", -1), "propagating/probing/maxprerounds": 0, "presolving/maxrestarts": 0, "misc/usesymmetry": 0, "separating/maxroundsroot": K("hsep", 3), "limits/stallnodes": K("hstall", 10), "branching/relpscost/maxreliable": K("hrel", 1.0)}
        if K("hhighs", 0):
            solution, o = master.solve(highs.solve, Effort(cutoff, 1, gap=K("habs", 0.0)))
        else:
            solution, o = master.solve(scip.solve, Effort(cutoff, 200, gap=K("habs", 0.0), tuning=tuning))
        log("   heur", len(routes), solution and solution.cost, o.nodes, o.finished)
        if solution is not None:
            yield solution.trimmed().plan()
        elif context.cutoff > cutoff:
            self.next = self.seen + 1
