from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from bnp.heuristics.allowance import Allowance, a_salary, anneals_alone
from bnp.heuristics.seasons import all_year
from bnp.plugins import Attempt, Node, NumberedPlan, Plan, heuristic

_LOADING = 0.3
"""The work of loading the compiled code."""
_LONGEST, _ALONE = 1.5, 6.0
"""An attempt begins no further try after so much work: as a rule, and where it has the second core to itself."""


@heuristic(priority=60)
class Anneal:
    """Simulated annealing of hosts, routes and bases together, on the second core."""

    def __init__(self, after: float = 3.0, share: float = 0.5, visits: int = 140, sweeps: int = 700) -> None:
        """It starts `after` so much work. A plan with many more `visits` is annealed a region at a time."""
        self.after, self.share, self.visits, self.sweeps = after, share, max(visits, 1), max(sweeps, 1)
        self.allowance, self.tries = Allowance(), np.zeros(0)
        self.attempt: Attempt | None = None
        self.asked = 0.0

    def find_plans(self, node: Node) -> Iterator[Plan]:
        if not node.minimises_cost and node.problem.parameters.budget is None:
            return
        pace, self.asked = node.work - self.asked, node.work
        if self.attempt is not None and self.attempt.ended:
            before, attempt, self.attempt = node.upper_bound, self.attempt, None
            if plan := all_year(node, attempt.plan()):
                yield plan
            self.allowance.book(node.upper_bound < before - 1e-6, attempt.work)
        gap = node.upper_bound - node.bound
        if self.attempt is not None or node.incumbent is None or node.work < self.after or gap < 1e-4:
            return
        alone = anneals_alone(node)
        if alone or self.allowance.lasts(node, 2 * self.share if gap > a_salary(node) else self.share):
            best = node.problem.numbered(node.incumbent)
            work = _ALONE if alone else min(0.7 * pace, _LONGEST)
            self.attempt = node.start_work(partial(self._improve, node, best, node.rng.spawn(1)[0], work))

    def _improve(
        self, node: Node, plan: NumberedPlan, rng: "np.random.Generator", work: float, spend: Callable[[float], None]
    ) -> Plan:
        """Try after try, for about as long as the tree takes to ask again."""
        problem, spent = node.problem, list[float]()
        if not len(self.tries):
            self.tries = np.zeros(problem.size)
            spend(_LOADING)
        from bnp.heuristics.annealing.cooling import cooled  # loads Numba, which a short search must not wait for
        from bnp.heuristics.annealing.goals import Goals
        from bnp.heuristics.annealing.spending import Spending

        def counted(step: float) -> None:
            spent.append(step)
            spend(step)

        while sum(spent) <= work and (plan.y.any() or not node.minimises_cost):
            if node.minimises_cost:
                whole = plan.y.sum() <= 1.2 * self.visits
                size = np.inf if whole else rng.uniform(0.35, 1) * self.visits
                start = Goals(node, plan, rng).choose(size, self.tries)
                sweeps = int(self.sweeps * min(1 + self.tries[start.inside].mean() / 4, 3))
                self.tries[start.inside] += 1
                plan = cooled(problem, plan, start, sweeps, rng, counted)
            else:
                plan = Spending(node, rng, counted).best(plan, self.visits, self.sweeps)
        return problem.plan(plan.covered_by.tolist(), plan.routes)
