"""Annealing under a budget: so many workers and leaders cover as many people as they can, on the km that are left."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from bnp.heuristics.annealing.cooling import Prize, annealed
from bnp.heuristics.annealing.goals import Placement, spread_bases
from bnp.heuristics.neighbourhood import clusters
from bnp.plugins import Node, NumberedPlan, Route
from pricing.arrays import Floats, Ints, Mask

_HOT, _COLD = (0.01, 0.03, 0.15), 0.002
"""The first temperatures to draw from and the last one, in the people that the last worker covers."""
_FIRM = 0.6
"""The share of a try's sweeps after which it must keep the rules."""
_AFRESH = 0.8
"""The share of the rounds that begin from the LP."""
_PATIENCE, _BRIEF = 8, 0.6
"""A round ends after so many regions in a row that gain nobody. Each gets this share of the sweeps."""
_CHOOSING = 0.01
"""The work of choosing a try's staff."""


class Spending:
    def __init__(self, node: Node, rng: "np.random.Generator", spend: Callable[[float], None]) -> None:
        self.node, self.problem, self.rng, self.spend = node, node.problem, rng, spend
        p = node.problem.parameters
        self.lp_km = sum(route.km * days for route, days in node.routes.items())
        self.scale = max(self.lp_km / max(node.y.sum(), 1), 0.1)
        self.a_worker = max(p.worker_salary / (p.cost_per_km or np.inf), 10 * self.scale)
        """A worker's salary, in km."""
        self.worth = self.a_worker / self._last_load()

    def best(self, plan: NumberedPlan, visits: int, sweeps: int) -> NumberedPlan:
        """The given plan, or a better one after one more round. A region has up to so many visits.

        A plan from the LP is seldom good until its regions are annealed too, so only then are the two compared.
        """
        afresh = not plan.y.any() or self.rng.random() < _AFRESH
        own = self._annealed(plan, self._as_in_the_lp(), sweeps) if afresh else plan
        failures = 0
        while own is not None and own.y.any() and failures < _PATIENCE:
            start = self._around_a_leader(own, self.rng.uniform(0.2, 0.8) * visits)
            found = self._annealed(own, start, math.ceil(_BRIEF * sweeps)) or own
            failures = 0 if self._rank(found)[0] < self._rank(own)[0] else failures + 1
            own = min(own, found, key=self._rank)
        return min(plan, own or plan, key=self._rank)

    def _rank(self, plan: NumberedPlan) -> tuple[float, float]:
        return self.problem.uncovered(plan.covered_by), _km(plan.routes)

    def _annealed(self, plan: NumberedPlan, start: Placement | None, sweeps: int) -> NumberedPlan | None:
        p = self.problem.parameters
        self.spend(_CHOOSING)
        if start is None:
            return None
        kept = [route for route in plan.routes if route.base not in start.replaced]
        workers = start.free.sum() + sum(sum(route.visits) for route in kept)
        if (left := self._left(workers, len(start.bases) + np.delete(plan.w, start.replaced).sum(), _km(kept))) < 0:
            return None
        heat = self.a_worker * np.geomspace(self.rng.choice(_HOT), _COLD, sweeps)
        prize = Prize(self.worth, left / p.cost_per_km if p.cost_per_km else np.inf, heat[int(_FIRM * sweeps)])
        return annealed(self.problem, plan, start, self.scale, heat, self.rng, self.spend, prize)

    def _as_in_the_lp(self) -> Placement | None:
        """The whole district, with about the LP's staff."""
        node, problem, rng = self.node, self.problem, self.rng
        leaders = max(int(node.w.sum() + rng.uniform(0.01, 0.99)), int(problem.must_lead.sum()))
        left = self._left(0, leaders, self.lp_km)
        affordable = left / problem.parameters.worker_salary if problem.parameters.worker_salary else np.inf
        count = int(min(affordable + rng.uniform(-0.3, 0.7), node.y.sum() + 1))
        if (workers := self._rounded(node.y, count, problem.least_workers, problem.most_workers)) is None:
            return None
        every, may_lead = np.arange(problem.size), node.may_lead
        bases = spread_bases(problem, every, workers > 0, may_lead, node.w, leaders, rng)
        hosts = (problem.can_cover * (node.x + (workers > 0)[:, None] + 1)).argmax(axis=0)
        hosts = np.where(problem.must_cover | (workers[hosts] > 0), hosts, -1)
        return Placement(every, every, *self._cover(every, hosts), workers, 0 * workers, bases, every < 0, may_lead)

    def _around_a_leader(self, plan: NumberedPlan, visits: float) -> Placement | None:
        """Neighbouring leaders with about so many visits, and one worker more if the money may do."""
        problem, rng, bases = self.problem, self.rng, np.flatnonzero(plan.w)
        made = np.zeros((problem.size,) * 2, int)
        for route in plan.routes:
            made[route.base, route.stops] += route.visits
        nearest = bases[np.argsort(problem.distance[rng.choice(bases), bases] * rng.uniform(0.7, 1.3, len(bases)))]
        busy = made[nearest].sum(axis=1)
        region = nearest[np.cumsum(busy) - busy < visits]
        free, group = made[region].sum(axis=0), clusters(plan._replace(routes=()))
        is_near = problem.distance[region].min(axis=0) <= 1.5 * problem.distance[bases].min(axis=0)
        named = (free > 0) | (is_near & (plan.y == 0) & (plan.covered_by < 0))
        inside = np.flatnonzero(np.isin(group, group[np.append(np.flatnonzero(named), region)]))
        free, fixed, others = free[inside], (plan.y - free)[inside], np.isin(inside, np.setdiff1d(bases, region))
        spare = self._left(plan.y.sum() + 1, len(bases), 0.97 * _km(plan.routes)) >= 0 and rng.random() < 0.5
        least = np.maximum(problem.least_workers[inside] - fixed, 0)
        if (free := self._rounded(free, free.sum() + spare, least, problem.most_workers[inside] - fixed)) is None:
            return None
        hosts, is_covered = self._cover(inside, plan.covered_by[inside])
        starts, may_lead = np.searchsorted(inside, region), self.node.may_lead[inside]
        return Placement(inside, region, hosts, is_covered, free, fixed, starts, others, may_lead)

    def _left(self, workers: float, leaders: float, km: float) -> float:
        p = self.problem.parameters
        return (p.budget or 0) - p.worker_salary * workers - p.leader_salary * leaders - p.cost_per_km * km

    def _cover(self, inside: Ints, hosts: Ints) -> tuple[Ints, Mask]:
        """As a placement has it: the last number stands for nobody."""
        has_hosts = self.problem.can_cover[np.ix_(inside, inside)].any(axis=0)
        own = np.where(hosts < 0, len(inside), np.searchsorted(inside, hosts))
        return np.where(has_hosts, own, np.arange(len(inside))), has_hosts

    def _rounded(self, y: Floats | Ints, count: int, least: Ints, most: Ints) -> Ints | None:
        """So many workers in all, as near to these as each place allows."""
        workers = np.floor(y + 1e-6).astype(int)
        wish = y - workers + 0.1 * self.rng.random(len(y))
        while step := int(np.sign(count - workers.sum())):
            if not (can := workers < most if step > 0 else workers > least).any():
                return None
            place = np.where(can, step * wish, -np.inf).argmax()
            workers[place] += step
            wish[place] -= step
        return workers

    def _last_load(self) -> float:
        """About the load of the last worker that the budget pays for."""
        load = self.problem.load
        short = np.maximum(1 - self.node.x.sum(axis=0), 1e-9) * (load + 1e-9)
        return float(np.clip(np.average(load, weights=short), 0.02, 1))


def _km(routes: Iterable[Route]) -> float:
    return sum(route.km for route in routes)
