from collections.abc import Iterator

import numpy as np

from bnp.heuristics.weeks import route_placement
from bnp.plugins import Plan, Search, start_heuristic


@start_heuristic(priority=40)
def reroute(search: Search, communities: int = 65) -> Iterator[Plan]:
    """Keeps the workers of the first plan, and looks for shorter routes and fewer leaders by local search."""
    problem, salary = search.problem, search.problem.parameters.leader_salary
    fewer = 0
    while problem.size >= communities and (best := search._context.best) and best.w.sum() > fewer:
        bases = np.flatnonzero(best.w)
        busy = np.bincount(best.routes.base, best.amounts * (best.routes.path >= 0).sum(axis=1), problem.size)[bases]
        bases = bases[np.argsort(busy, kind="stable")[fewer:]]
        plan = route_placement(search, best.covered_by, best.y, bases, best.salaries - fewer * salary).plan
        if plan is not None:
            yield plan
        if fewer and search._context.best is best:
            return
        fewer = 1
