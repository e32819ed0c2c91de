from collections.abc import Iterator

import numpy as np

from bnp.heuristics.allowance import Allowance, a_salary
from bnp.heuristics.neighbourhood import choose
from bnp.plugins import Node, Plan, heuristic

_OFF = ("anneal", "regions", "relaxation", "reroute", "strong")
"""What does not pay in a short search."""


@heuristic(priority=40)
class Regions:
    """Solves the communities of a few neighbouring leaders afresh, where the best plan has more staff than the LP."""

    def __init__(self, communities: int = 45, nodes: int = 8) -> None:
        self.communities, self.nodes = communities, nodes
        self.allowance, self.tries = Allowance(), np.zeros(0)

    def find_plans(self, node: Node) -> Iterator[Plan]:
        problem = node.problem
        if problem.size < 2 * self.communities or not node.minimises_cost or problem.parameters.budget is not None:
            return
        self.tries = np.resize(self.tries, problem.size)
        while node.incumbent and node.upper_bound - node.bound > 2 * a_salary(node) and self.allowance.lasts(node, 0.5):
            before = node.upper_bound
            sweeps = self.allowance.failures * self.communities / problem.size
            size = min(self.communities * (1 + 0.6 * (sweeps % 3)), 0.6 * problem.size)
            region = choose(node, problem.numbered(node.incumbent), self.tries, size)
            self.tries[region] += 1
            work = 0.2
            if len(region) <= min(2.5 * size, problem.size - 1):
                # The search stops once no salary can be saved.
                part = node.solve_part(region, nodes=self.nodes, gap=0.002, finish=False, disable=_OFF)
                work += 1.3 * part.work
                if part.merged is not None:
                    yield part.merged
            self.allowance.book(before - node.upper_bound > a_salary(node), work)
