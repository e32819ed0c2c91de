from collections.abc import Iterator

import numpy as np

from bnp.heuristics.greedy import completed
from bnp.plugins import Plan, Problem, Search, start_heuristic
from pricing.arrays import Floats, Ints


@start_heuristic(priority=90)
def thrift(search: Search) -> Iterator[Plan]:
    """Under a budget, gives up those communities first whose workers cover the fewest people."""
    problem = search.problem
    if (budget := problem.parameters.budget) is None or search.minimises_cost:
        return
    hosts = search.cover(quick=problem.size > 100).hosts
    merit = _merit(problem, hosts)
    ranking = np.argsort(-merit, kind="stable")
    low, high = int((merit == np.inf).sum()), int((hosts >= 0).sum())
    while low <= high:
        kept = (low + high + 1) // 2
        plan = completed(search, np.where(np.isin(range(problem.size), ranking[:kept]), hosts, -1))
        if plan is not None:
            yield plan
        if plan is not None and (search.incumbent == plan or sum(plan.costs(problem.parameters).values()) <= budget):
            low = kept + 1
        else:
            high = kept - 1
        search.checkpoint()


def _merit(problem: Problem, hosts: Ints) -> Floats:
    """Each host takes its largest communities first. Each gets the load a worker of those who come with it, or less."""
    merit = np.full(problem.size, -np.inf)
    for host in np.unique(hosts[hosts >= 0]):
        theirs = np.flatnonzero(hosts == host)
        theirs = theirs[np.argsort(-problem.load[theirs], kind="stable")]
        placed = problem.least_workers[host]
        needed = np.maximum(np.ceil(np.cumsum(problem.load[theirs]) - 1e-9), max(placed, 1))
        counts, step = np.unique(needed, return_inverse=True)
        hired = np.diff(counts, prepend=placed)
        gain = np.divide(np.bincount(step, problem.load[theirs]), hired, np.full(len(hired), np.inf), where=hired > 0)
        merit[theirs] = np.where(needed <= problem.allowed_workers[host], np.minimum.accumulate(gain)[step], -np.inf)
    return merit
