from collections.abc import Iterator

import numpy as np

from bnp.heuristics.placement import salaries
from bnp.heuristics.seasons import all_year
from bnp.heuristics.weeks import route_placement
from bnp.plugins import Plan, Search, start_heuristic


@start_heuristic(priority=40)
def reroute(search: Search, communities: int = 65) -> Iterator[Plan]:
    """Keeps the workers of the first plan, and looks for shorter routes and fewer leaders by local search."""
    problem, salary = search.problem, search.problem.parameters.leader_salary
    fewer = 0
    while problem.size >= communities and search.minimises_cost and search.incumbent is not None:
        before, best = search.upper_bound, problem.numbered(search.incumbent)
        if len(bases := np.flatnonzero(best.w)) < fewer + max(problem.must_lead.sum(), 1):
            return
        busy = [sum(sum(route.visits) for route in best.routes if route.base == base) for base in bases]
        bases = bases[np.lexsort(np.array([busy, problem.must_lead[bases]]))[fewer:]]
        plan = route_placement(search, best.covered_by, best.y, bases, salaries(problem, best) - fewer * salary).plan
        if plan := all_year(search, plan):
            yield plan
        if fewer and search.upper_bound == before:
            return
        fewer = 1
