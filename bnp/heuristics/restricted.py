from collections.abc import Iterator

import numpy as np

from bnp.plugins import Node, Plan, heuristic

_WIDEST_GAP = 0.005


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
        below = node.bound * (1 + _WIDEST_GAP) + 1e-3
        most, hosts, bases = (
            self.routes_per_community * max(node.problem.size, 40),
            np.ceil(node.y - 1e-6),
            node.w > 1e-6,
        )
        routes = node.promising_routes(max(1, int(most)), below=below, most_workers=hosts, bases=bases)
        if plan := node.best_plan(routes, below=below, most_workers=hosts, bases=bases):
            yield plan
        still_needed = plan is None and node.upper_bound > below
        self.next = self.seen + 1 if still_needed else min(3 * self.seen + 1, self.seen + 25)
