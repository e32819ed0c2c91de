from collections.abc import Iterator

import numpy as np

from bnp.heuristics.allowance import Allowance, a_salary
from bnp.heuristics.placement import place, salaries
from bnp.heuristics.seasons import all_year
from bnp.heuristics.weeks import route_placement
from bnp.plugins import Node, NumberedPlan, Plan, heuristic, km


@heuristic(priority=45)
class Relaxation:
    """Places workers and leaders by the relaxation without routes, then routes them by local search."""

    def __init__(self, communities: int = 65) -> None:
        """With fewer `communities`, it waits until the quicker `restricted` has had its chance."""
        self.communities = communities
        self.allowance, self.tries = Allowance(), 0
        self.placed: NumberedPlan | None = None
        self.hardness = np.zeros(0)
        """For each community, how often routing has failed there of late."""

    def find_plans(self, node: Node) -> Iterator[Plan]:
        problem, p = node.problem, node.problem.parameters
        if (problem.size < self.communities and node.depth < 3) or not node.minimises_cost:
            return
        self.hardness = np.resize(self.hardness, problem.size)
        while node.upper_bound - node.bound > 2 * a_salary(node) and self.allowance.lasts(node, 1.0):
            before, best = node.upper_bound, node.incumbent and problem.numbered(node.incumbent)
            if best and (self.placed is None or salaries(problem, best) < salaries(problem, self.placed)):
                self.placed = best
            placed, extra, work = place(node, self.placed, self.hardness, vary=self.tries > 0)
            self.tries += 1
            if placed is not None:
                self.placed = placed
                most_salaries = before - extra - 1.15 * p.cost_per_km * node.value(km()) - a_salary(node)
                routed = route_placement(node, placed.covered_by, placed.y, np.flatnonzero(placed.w), most_salaries)
                work += routed.work
                self.hardness[routed.stuck] += 1
                if plan := all_year(node, routed.plan):
                    yield plan
            if placed is None or not routed.work:
                self.hardness *= 0.75
            self.allowance.book(before - node.upper_bound > a_salary(node), work)
