from collections.abc import Iterator

import numpy as np

from bnp.heuristics.seasons import all_year
from bnp.plugins import Plan, Problem, Route, Search, start_heuristic
from pricing.arrays import Floats, Ints, distinct

_BASES_TRIED = 4
_NEAREST = 100
"""The bases and the stops that are looked at, so that a large district takes no longer for each leader."""


@start_heuristic(priority=100)
def greedy(search: Search) -> Iterator[Plan | None]:
    """Places workers, then gives leaders to the hardest hosts first."""
    problem, (quick, fewest) = search.problem, np.full((2, search.problem.size), -1)
    quick[problem.must_cover] = search.cover(problem.must_cover, quick=True).hosts
    yield completed(search, quick)
    fewest[problem.must_cover] = search.cover(problem.must_cover).hosts
    if problem.workers_for(fewest).sum() < problem.workers_for(quick).sum() or problem.instance.features:
        yield completed(search, fewest)


def completed(search: Search, covered_by: Ints) -> Plan | None:
    """With leaders and routes."""
    problem, workers = search.problem, search.problem.workers_for(covered_by)
    if (workers > problem.allowed_workers).any() or (routes := supervise(problem, workers)) is None:
        return None
    return all_year(search, problem.plan(covered_by.tolist(), routes), quick=True)


def supervise(problem: Problem, workers: Ints) -> list[Route] | None:
    """Routes that visit these workers, and any that have to be added so that a leader has a base."""
    left, free = workers.copy(), problem.may_lead.copy()
    staffed = ((workers > 0) | problem.clinic) & free
    supply = problem.day_visits[staffed].sum(axis=0).astype(float)
    routes: list[Route] = []
    while left.any():
        urgency = np.sqrt(left) / np.maximum(supply, 0.5)
        hardest = int(urgency.argmax())
        bases: Ints = np.flatnonzero(free & (problem.day_visits[:, hardest] > 0))
        if not len(bases):
            return None
        for better in staffed, problem.must_lead:
            bases = bases[better[bases]] if better[bases].any() else bases
        bases = _nearest(problem, hardest, bases)
        promise = (problem.day_visits[bases] > 0) @ (left * urgency)
        tried = {
            *bases[np.argsort(-promise, kind="stable")[:_BASES_TRIED]],
            bases[problem.distance[hardest, bases].argmin()],
        }
        weeks = [_week(problem, base, left, urgency, hardest, staffed[base]) for base in sorted(tried)]
        week, after = max(weeks, key=lambda week: (left - week[1]) @ (urgency + urgency.max()))
        base = week[0].base
        free[base] = False
        if staffed[base]:
            supply -= problem.day_visits[base]
        routes += week
        left = after
    return routes


def _week(
    problem: Problem, base: int, left: Ints, urgency: Floats, first: int, staffed: bool
) -> tuple[list[Route], Ints]:
    left, week = left.copy(), []
    left[base] += not staffed
    waiting = np.flatnonzero((problem.day_visits[base] > 0) & (left > 0))
    near = distinct(np.append(_nearest(problem, base, waiting), first))
    for _ in range(problem.parameters.work_days):
        if not len(near := near[left[near] > 0]):
            break
        seed = first if left[first] else near[(urgency[near] * (1 + problem.distance[base, near])).argmax()]
        week.append(_day(problem, base, int(seed), near, left))
    return week, left


def _nearest(problem: Problem, place: int, among: Ints) -> Ints:
    if len(among) <= _NEAREST:
        return among
    return np.sort(among[np.argpartition(problem.distance[place, among], _NEAREST)[:_NEAREST]])


def _day(problem: Problem, base: int, seed: int, near: Ints, left: Ints) -> Route:
    """Start from one visit and keep inserting the one that adds the fewest km. Takes the visits off `left`."""
    d, visits = problem.distance, [seed]
    left[seed] -= 1
    route = problem.route(base, visits)
    assert route is not None
    while len(near := near[left[near] > 0]):
        tour = [base, *visits, base]
        away = d[np.array(tour)[:, None], near]
        detour = away[:-1] + away[1:] - d[tour[:-1], tour[1:]][:, None]
        place, k = np.unravel_index((detour - 0.2 * away[0]).argmin(), detour.shape)
        for place, k in ((place, k), np.unravel_index(detour.argmin(), detour.shape)):  # noqa: B020
            trial = [*visits[:place], int(near[k]), *visits[place:]]
            if longer := problem.route(base, trial):
                visits, route = trial, longer
                left[near[k]] -= 1
                break
        else:
            break
    return route
