"""The heuristic `restricted`."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

import numpy as np

from bnp.heuristics.allowance import ALLOWANCE_LIMITS, Allowance, AllowanceOptions
from bnp.plugins import Attempt, Node, Plan, check_options, heuristic

_ENUMERATING = 2
"""What each unit of work of enumerating the routes is booked as. On long days, that is the larger part of a try."""
_TRIES = "restricted.tries"
"""The counter of its tries."""


@heuristic
@dataclass(eq=False, repr=False)
class Restricted(AllowanceOptions):
    """A restricted master heuristic: a short MIP beside the tree, over the best routes of the bases that the LP uses.

    Options:
        routes_per_community: The routes of the first MIP, for each community. Those of least reduced cost are taken.
        share: Failed tries may take this share of the tree's work.
        nodes: The most nodes of the MIP.
        gap: The MIP looks only for plans within this relative gap of the node's bound.
        urgency: `share` is multiplied by this while the incumbent is outside that gap. The tree then waits for the MIP.
        least_communities: A smaller instance gets as many routes as one with this many communities.
        doubling: After this many tries, the number of routes has doubled.
        most_growth: The number of routes grows by at most this factor.
        wide_routes: If the objective is not the cost, the number of routes is multiplied by this, as reduced costs
            often tie. Neither `share` nor `gap` applies then.
        minor_base: One in three of those tries leaves out the bases with at most this share of a leader.
        major_base: Another one in three leaves out the bases with at most this share of a leader.
        budget_communities: From this many communities, it does not run while uncovered people are minimised, and so
            leaves the second core to annealing.
    """

    routes_per_community: float = 9.0
    share: float = 0.5
    nodes: int = 80
    gap: float = 0.005
    urgency: float = 2.0
    least_communities: int = 40
    doubling: int = 8
    most_growth: float = 3.0
    wide_routes: float = 2.0
    minor_base: float = 0.05
    major_base: float = 0.15
    budget_communities: int = 200

    def __post_init__(self) -> None:
        check_options(
            "restricted",
            self,
            nodes=(1, 1e9),
            doubling=(1, inf),
            most_growth=(1, inf),
            minor_base=(0, 1),
            major_base=(0, 1),
            **ALLOWANCE_LIMITS,
        )
        self._allowance = Allowance(self, "restricted.share")
        self._attempt: Attempt | None = None

    def find_plans(self, node: Node) -> Iterator[Plan]:
        if self._attempt is not None and self._attempt.ended:
            yield from self._collect(node, self._attempt)
        if self._attempt is not None or not node.has_whole_totals or node.bound >= node.upper_bound - 1e-4:
            return
        growth = min(1 + node.counters[_TRIES] / self.doubling, self.most_growth)
        most = self.routes_per_community * max(node.problem.size, self.least_communities) * growth
        if node.minimises_cost:
            yield from self._try_near_the_bound(node, max(1, int(most)))
        elif node.minimises_uncovered and node.problem.size >= self.budget_communities:
            node.skip("restricted.budget_communities")
        else:
            self._start_widely(node, int(self.wide_routes * most) + 1)

    def _try_near_the_bound(self, node: Node, most: int) -> Iterator[Plan]:
        below = node.bound + self.gap * abs(node.bound) + 1e-3
        is_urgent = node.upper_bound > below  # the tree cannot enumerate routes until it has a better incumbent
        if not self._allowance.permits(node, self.urgency * self.share if is_urgent else self.share):
            return
        bases = node.w > 1e-6
        work_before = node.work
        routes = node.promising_routes(most, below=below, bases=bases)
        self._allowance.spend(node, _ENUMERATING * (node.work - work_before))
        self._attempt = node.start_plan(routes, below=below, bases=bases, nodes=self.nodes)
        node.counters[_TRIES] += 1
        if is_urgent:
            yield from self._collect(node, self._attempt)

    def _start_widely(self, node: Node, most: int) -> None:
        """Start a try for an objective other than the cost, with routes to the hosts of the LP solution only."""
        bases = node.w > node.rng.choice([1e-6, self.minor_base, self.major_base])
        routes = node.promising_routes(most, most_workers=np.ceil(node.y - 1e-6), bases=bases)
        self._attempt = node.start_plan(routes, bases=bases, nodes=self.nodes)
        node.counters[_TRIES] += 1

    def _collect(self, node: Node, attempt: Attempt) -> Iterator[Plan]:
        self._attempt = None
        before = node.upper_bound
        plan = attempt.plan()
        if plan:
            yield plan
        self._allowance.book(node, node.upper_bound < before, attempt.work)
