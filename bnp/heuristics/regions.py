from collections.abc import Iterator
from functools import partial

import numpy as np

from bnp.heuristics.neighbourhood import choose, solve_afresh
from bnp.master.knobs import K, log
from bnp.plugins import Node, Plan, heuristic
from bnp.runtime.job import Job
from bnp.runtime.nested import joined, restricted


@heuristic(priority=40)
class Regions:
    """Solves the communities of a few neighbouring leaders afresh, where the best plan has more staff than the LP."""

    def __init__(self, communities: int = K("rsize", 45), nodes: int = K("rnodes", 8)) -> None:
        self.communities, self.nodes = communities, nodes
        self.tries: np.ndarray | None = None
        self.failures = 0
        self.unrewarded = 0.0
        """The work spent on regions that saved no salary."""

    def find_plans(self, node: Node) -> Iterator[Plan]:
        context, problem, p = node._context, node.problem, node.problem.parameters
        if context.best is None or problem.size < 2 * self.communities:
            return
        if self.tries is None:
            self.tries = np.zeros(problem.size)
        salary = max(min(p.worker_salary, p.leader_salary) / 2, 1e-3 * node.upper_bound)
        while self.unrewarded < context.run.work * (K("rshare", 0.7) if node.upper_bound - node.lower_bound > salary else 0.1):
            before = node.upper_bound
            growth = (self.failures * self.communities / problem.size) % 3
            size = min(self.communities * (1 + K("rgrow", 0.6) * growth), 0.6 * problem.size)
            regions = choose(node, context.best, self.tries, size)
            aside = [k < len(regions) - 1 and context.run.options.threads > 1 for k in range(len(regions))]
            jobs = [Job(partial(solve_afresh, context, region, self.nodes), a) for region, a in zip(regions, aside)]
            for region, job in zip(regions, jobs):
                self.tries[region] += 1
                inner = job.result()
                if inner.plan is not None and node.incumbent is not None:
                    rest = restricted(node.incumbent, set(problem.ids) - set(inner.instance.ids))
                    yield joined([inner.plan, rest], problem.ids)
            log("   region", [len(r) for r in regions], round(before, 2), "->", round(context.best.cost, 2), context.best.y.sum(), context.best.w.sum(), [(j.result().nodes, round(j.result().upper - j.result().lower, 1), round(j.result().work, 1)) for j in jobs], round(context.run.work, 1))
            if before - node.upper_bound > salary:
                self.failures = 0
            else:
                self.failures += len(regions)
                self.unrewarded += max(job.result().work for job in jobs) + 0.05
