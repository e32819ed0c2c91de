from collections.abc import Iterator

import numpy as np

from bnp.heuristics.allowance import Allowance, a_salary
from bnp.heuristics.neighbourhood import choose, solve_afresh
from bnp.plugins import Node, Plan, heuristic
from bnp.runtime.nested import joined, restricted


@heuristic(priority=40)
class Regions:
    """Solves the communities of a few neighbouring leaders afresh, where the best plan has more staff than the LP."""

    def __init__(self, communities: int = 45, nodes: int = 8) -> None:
        self.communities, self.nodes = communities, nodes
        self.allowance, self.tries = Allowance(), np.zeros(0)

    def find_plans(self, node: Node) -> Iterator[Plan]:
        context, problem = node._context, node.problem
        if problem.size < 2 * self.communities:
            return
        self.tries = np.resize(self.tries, problem.size)
        while context.best is not None and node.incumbent:
            before = node.upper_bound
            gap = before - node.lower_bound
            polish = gap < 2 * a_salary(node)
            if not self.allowance.lasts(node, 0.5 / (1 + self.allowance.failures / 10) * (0.6 if polish else 1)):
                return
            sweeps = self.allowance.failures * self.communities / problem.size
            size = min(self.communities * (1 + 0.6 * (sweeps % 3)), 0.6 * problem.size)
            region = choose(node, context.best, self.tries, size)
            self.tries[region] += 1
            work = 0.2
            if len(region) <= min(2.5 * size, problem.size - 1):
                inner = solve_afresh(context, region, self.nodes, polish)
                work += 1.5 * inner.work
                if inner.plan is not None:
                    rest = restricted(node.incumbent, set(problem.ids) - set(inner.instance.ids))
                    yield joined([inner.plan, rest], problem.ids)
            self.allowance.book(before - node.upper_bound > (0.05 * gap if polish else a_salary(node)), work)
