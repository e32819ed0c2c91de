"""The heuristic `relaxation`."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bnp.heuristics.allowance import ALLOWANCE_LIMITS, Allowance, SavesStaff
from bnp.heuristics.placement import PLACEMENT_LIMITS, PlacementOptions, place, salaries
from bnp.heuristics.seasons import SeasonOptions, all_year
from bnp.heuristics.weeks import ROUTING_LIMITS, RoutingOptions, route_placement
from bnp.plugins import Node, NumberedPlan, Plan, check_options, heuristic, km


@heuristic(priority=45)
@dataclass(eq=False, repr=False)
class Relaxation(PlacementOptions, RoutingOptions, SeasonOptions, SavesStaff):
    """Places workers and leaders by a MIP without routes, then routes them by local search.

    Options:
        communities: With fewer communities than this, it waits until the quicker `restricted` has had its chance.
        depth: It then starts at this depth of the tree.
        share: Failed tries may take this share of the tree's work.
        least_gap: It runs while the node's gap is more than this many large savings.
        steps: The local search ends after this many steps without a gain.
        km_factor: A placement's routes are expected to take this many times the km of the LP solution.
        forgetting: After a try that routed nothing, the record of where routing has failed is multiplied by this.
    """

    communities: int = 65
    depth: int = 3
    share: float = 1.0
    least_gap: float = 2.0
    steps: int = 400
    km_factor: float = 1.15
    forgetting: float = 0.75

    def __post_init__(self) -> None:
        check_options("relaxation", self, forgetting=(0, 1), **ALLOWANCE_LIMITS, **PLACEMENT_LIMITS, **ROUTING_LIMITS)
        self._allowance = Allowance(self, "relaxation.share")
        self._has_tried = False
        self._placed: NumberedPlan | None = None
        """The last placement, or the incumbent if that pays lower salaries."""
        self._hardness = np.zeros(0)
        """For each community, how often routing has failed there of late."""

    def find_plans(self, node: Node) -> Iterator[Plan]:
        if not node.minimises_cost:
            return
        self._hardness = np.resize(self._hardness, node.problem.size)
        while self.may_save(node, self.least_gap):
            if node.problem.size < self.communities and node.depth < self.depth:
                node.skip("relaxation.communities")
                return
            if not self._allowance.permits(node, self.share):
                return
            yield from self._try(node)

    def _try(self, node: Node) -> Iterator[Plan]:
        problem = node.problem
        before = node.upper_bound
        if node.incumbent:
            incumbent = problem.numbered(node.incumbent)
            if self._placed is None or salaries(problem, incumbent) < salaries(problem, self._placed):
                self._placed = incumbent
        placed, extra_cost, work = place(node, self._placed, self._hardness, self, vary=self._has_tried)
        self._has_tried = True
        has_routed = False
        if placed is not None:
            self._placed = placed
            riding = self.km_factor * problem.parameters.cost_per_km * node.value(km())
            most_salaries = before - extra_cost - riding - self.large_saving(node)
            routed = route_placement(node, placed, np.flatnonzero(placed.w), most_salaries, self.steps, self)
            has_routed = routed.work > 0
            work += routed.work
            self._hardness[routed.stuck] += 1
            plan = all_year(node, routed.plan, self.season_steps, self)
            if plan:
                yield plan
        if not has_routed:
            self._hardness *= self.forgetting
        self._allowance.book(node, before - node.upper_bound > self.large_saving(node), work)
