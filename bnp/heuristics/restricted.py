from collections.abc import Iterator

import numpy as np

from bnp.heuristics.allowance import Allowance, anneals_alone
from bnp.plugins import Attempt, Node, Plan, heuristic

_WIDEST_GAP = 0.005
_NODES = 80


@heuristic
class Restricted:
    """A short MIP beside the tree, over the routes of least reduced cost at the bases that the LP uses."""

    def __init__(self, routes_per_community: float = 9.0, share: float = 0.5) -> None:
        self.routes_per_community, self.share = routes_per_community, share
        self.allowance, self.tries = Allowance(), 0
        self.attempt: Attempt | None = None

    def find_plans(self, node: Node) -> Iterator[Plan]:
        if self.attempt is not None and self.attempt.ended:
            yield from self._collect(node, self.attempt)
        if self.attempt is not None or not node.has_whole_totals or node.bound >= node.upper_bound - 1e-4:
            return
        most = self.routes_per_community * max(node.problem.size, 40) * min(1 + self.tries / 8, 3)
        if not node.minimises_cost:
            if not anneals_alone(node):
                self._start_widely(node, int(2 * most) + 1)
            return
        below = node.bound + _WIDEST_GAP * abs(node.bound) + 1e-3
        urgent = node.upper_bound > below  # the tree can list no routes yet, and waits
        if self.allowance.lasts(node, 2 * self.share if urgent else self.share):
            bases, before = node.w > 1e-6, node.work
            routes = node.promising_routes(max(1, int(most)), below=below, bases=bases)
            self.allowance.spent += 2 * (node.work - before)  # on long days, listing is the larger part
            self.attempt, self.tries = node.start_plan(routes, below=below, bases=bases, nodes=_NODES), self.tries + 1
            if urgent:
                yield from self._collect(node, self.attempt)

    def _start_widely(self, node: Node, most: int) -> None:
        """Under an own objective, reduced costs often tie, and no other heuristic wants the second core."""
        bases, hosts = node.w > node.rng.choice([1e-6, 0.05, 0.15]), np.ceil(node.y - 1e-6)
        routes = node.promising_routes(most, most_workers=hosts, bases=bases)
        self.attempt, self.tries = node.start_plan(routes, bases=bases, nodes=_NODES), self.tries + 1

    def _collect(self, node: Node, attempt: Attempt) -> Iterator[Plan]:
        before, self.attempt = node.upper_bound, None
        if plan := attempt.plan():
            yield plan
        self.allowance.book(node.upper_bound < before, attempt.work)
