"""Local search for the routes of given workers and leaders.

Each step takes one visit, or one free place, out of every day, and hands them back by an optimal assignment. That
makes exchanges along chains of any length. Days may be too long on the way, at a price that rises while they stay so.
"""

from typing import NamedTuple

import numpy as np

from bnp.plugins import Plan, Route, Search
from pricing.arrays import Floats, Ints

_FREE = -1
_STEPS = 400


class Routed(NamedTuple):
    plan: Plan | None
    work: float
    stuck: list[int]
    """The communities that the given leaders found hardest to visit, if they were too few."""


def route_placement(search: Search, covered_by: Ints, workers: Ints, bases: Ints, most_salaries: float) -> Routed:
    """A plan with these workers and leaders, and more leaders while the salaries allow."""
    problem, p = search.problem, search.problem.parameters
    staff = np.maximum(workers, problem.workers_for(covered_by)).astype(int)
    left = most_salaries - p.worker_salary * staff.sum() + 1e-6
    if p.leader_salary * len(bases) > left or not staff.any():
        return Routed(None, 0.0, [])
    weeks, stuck = Weeks(search, staff, bases), None
    while weeks.is_placed and p.leader_salary * len(weeks.bases) <= left:
        routes = weeks.search(_STEPS)
        if routes is not None:
            return Routed(problem.plan(covered_by.tolist(), routes), weeks.work, stuck or [])
        stuck = stuck or weeks.hardest()
        if not weeks.hire(weeks.worst_day()):
            break
    return Routed(None, weeks.work, stuck or [])


def _assign(cost: Floats) -> tuple[Ints, Ints]:
    """The rows and columns of a cheapest assignment. SciPy loads only here, so that small solves do not wait for it."""
    from scipy.optimize import linear_sum_assignment

    return linear_sum_assignment(cost)


class Weeks:
    def __init__(self, search: Search, workers: Ints, bases: Ints, may_move: bool = True) -> None:
        self.problem = problem = search.problem
        self.rng, self.checkpoint = search.rng, search.checkpoint
        self.distance = np.minimum(problem.distance, 10 * problem.parameters.max_distance + 10)
        self.longest = problem.longest
        self.width = problem.riding_visits
        self.hosts = np.flatnonzero(((workers > 0) | problem.clinic) & problem.may_lead) if may_move else np.sort(bases)
        """The possible bases."""
        self.price = np.full(problem.size + 1, 5.0)
        """For each community, the price of each km by which a day that visits it is too long."""
        self.price[_FREE] = 0
        self.home_days: list[Route] = []
        self.base, self.visits = np.zeros(0, int), np.zeros((0, self.width), int)
        self.bases: list[int] = []
        self.work = 0.0

        left, days, full = workers.copy(), problem.parameters.work_days, len(self.longest) - 1
        for base in bases.tolist():
            at_home = min(left[base] // full, days) if full > self.width else 0
            left[base] -= at_home * full
            self.home_days += [Route((base,), (full,), 0.0)] * at_home
            self._hire(base, days - at_home)
        while self.visits.size < left.sum() and self.hire(np.flatnonzero(left)[::-1]):
            pass
        self.is_placed = bool(self.visits.size >= left.sum())
        if self.is_placed:
            wanted = np.repeat(np.arange(problem.size), left)
            rows, places = _assign(self.distance[np.ix_(wanted, np.repeat(self.base, self.width))] ** 2)
            self.visits.ravel()[places] = wanted[rows]

    def _hire(self, base: int, days: int) -> None:
        self.bases.append(base)
        self.base = np.append(self.base, [base] * days).astype(int)
        self.visits = np.vstack([self.visits, np.full((days, self.width), _FREE)])

    def hire(self, near: Ints) -> bool:
        """Give a leader to the host without one that is nearest to these communities."""
        free = np.setdiff1d(self.hosts, self.bases)
        if len(free):
            self._hire(
                int(free[self.distance[np.ix_(free, near)].sum(axis=1).argmin()]), self.problem.parameters.work_days
            )
        return bool(len(free))

    def hardest(self) -> list[int]:
        return np.flatnonzero(self.price > 0.2 * self.price.max()).tolist()  # type: ignore[no-any-return]

    def worst_day(self) -> Ints:
        visits = self.visits[(self._excess() * self.price[self.visits].max(axis=1)).argmax()]
        return visits[visits != _FREE]

    def search(self, steps: int) -> list[Route] | None:
        """The shortest routes found. It ends once `steps` steps have brought nothing better."""
        best, shortest, least, idle = None, np.inf, np.inf, 0
        while idle < steps and len(self.base):
            self.checkpoint()
            for _ in range(8):
                self._exchange_visits()
            self._exchange_days()
            self._move_bases()
            excess, km = self._excess(), self._km(self.base, self.visits).sum()
            idle += 10
            self.work += 2e-3 + 6e-7 * len(self.base) ** 2
            if excess.any():
                self.price[self.visits[excess > 0]] *= 1.2
                self.price[:_FREE] = np.clip(self.price[:_FREE] * 0.995, 5, 1e5)
                if excess.sum() < 0.9 * least:
                    least, idle = excess.sum(), 0
            elif km < shortest - 1e-9:
                idle = 0 if km < 0.998 * shortest else idle + steps // 5
                best, shortest, least = (self.base.copy(), self.visits.copy()), km, 0.0
            else:
                idle += steps // 5
        if best is None:
            return None if len(self.base) else self.home_days
        routes = [
            self.problem.route(base, row[row != _FREE].tolist()) for base, row in zip(*best) if row.max() != _FREE
        ]
        return self.home_days + [route for route in routes if route is not None]

    def _tours(self, base: Ints, visits: Ints) -> Ints:
        """A free place repeats the stop before it."""
        tours = np.column_stack([base, visits, base])
        for k in range(1, visits.shape[1] + 1):
            tours[:, k] = np.where(tours[:, k] == _FREE, tours[:, k - 1], tours[:, k])
        return tours

    def _km(self, base: Ints, visits: Ints) -> Floats:
        tours = self._tours(base, visits)
        return self.distance[tours[:, :-1], tours[:, 1:]].sum(axis=1)

    def _excess(self) -> Floats:
        return np.maximum(self._km(self.base, self.visits) - self.longest[(self.visits != _FREE).sum(axis=1)], 0)

    def _cost(self, km: Floats, count: Ints, price: Floats) -> Floats:
        over = km - self.longest[count]
        return km + np.where(over > 0, price * (over + 1), 0)

    def _detours(self, tours: Ints, stops: Ints) -> Floats:
        """`[r, k, s]` is the km that stop `s` adds on leg `k` of tour `r`."""
        away = self.distance[:, stops][tours]
        return away[:, :-1] + away[:, 1:] - self.distance[tours[:, :-1], tours[:, 1:]][:, :, None]

    def _exchange_visits(self) -> None:
        days, places = np.arange(len(self.base)), np.arange(self.width)
        slot = self.rng.integers(self.width, size=len(days))
        taken = self.visits[days, slot]
        rest = self.visits[places != slot[:, None]].reshape(len(days), self.width - 1)
        detours = self._detours(self._tours(self.base, rest), taken)
        km = self._km(self.base, rest)[:, None] + detours.min(axis=1) * (taken != _FREE)
        count = (rest != _FREE).sum(axis=1)[:, None] + (taken != _FREE)
        price = np.maximum(self.price[rest].max(axis=1, initial=0)[:, None], self.price[taken])
        given = _assign(self._cost(km, count, price) + 1e-3 * self.rng.random(km.shape))[1]
        leg = detours[days, :, given].argmin(axis=1)
        self.visits[places != leg[:, None]] = rest.ravel()
        self.visits[days, leg] = taken[given]

    def _from_bases(self, bases: Ints) -> tuple[Floats, Ints]:
        """`[r, b]` is the cost of day `r` if ridden from base `b`, and the stop after which that base then comes."""
        visits = np.take_along_axis(self.visits, np.argsort(self.visits == _FREE, axis=1, kind="stable"), axis=1)
        self.visits, count = visits, (visits != _FREE).sum(axis=1)[:, None]
        cycle = self._tours(visits[:, 0], visits[:, 1:])
        detours = self._detours(cycle, bases)
        km = (self.distance[cycle[:, :-1], cycle[:, 1:]].sum(axis=1)[:, None] + detours.min(axis=1)) * (count > 0)
        return self._cost(km, count, self.price[visits].max(axis=1)[:, None]), detours.argmin(axis=1)

    def _turn(self, after: Ints) -> None:
        order = (np.arange(self.width) + after[:, None] + 1) % self.width
        self.visits = np.take_along_axis(self.visits, order, axis=1)

    def _exchange_days(self) -> None:
        cost, after = self._from_bases(self.base)
        days, given = _assign(cost)
        self._turn(after[days, given])
        self.base = self.base[given]

    def _move_bases(self) -> None:
        cost, after = self._from_bases(self.hosts)
        at_home = {route.base for route in self.home_days}
        for k, base in enumerate(self.bases):
            if base not in at_home and not self.problem.must_lead[base]:
                days = self.base == base
                week = cost[days].sum(axis=0)
                week[np.searchsorted(self.hosts, [other for other in self.bases if other != base])] = np.inf
                self.base[days] = self.bases[k] = int(self.hosts[week.argmin()])
        self._turn(after[np.arange(len(self.base)), np.searchsorted(self.hosts, self.base)])
