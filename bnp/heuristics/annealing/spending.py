"""One try under a budget: so many workers and leaders cover as many people as they can, on the km that are left."""

from collections.abc import Callable

import numpy as np

from bnp.heuristics.annealing.cooling import Prize, annealed
from bnp.heuristics.annealing.goals import Placement, spread_bases
from bnp.heuristics.neighbourhood import clusters
from bnp.plugins import Node, NumberedPlan, Problem
from pricing.arrays import Floats, Ints, Mask

_HOT, _COLD = (0.01, 0.03, 0.15), 0.002
"""The first temperatures to draw from and the last one, in the people that the last worker covers."""
_AFRESH, _FIRST_TRIES = 0.25, 6
"""The share of the tries that begin from the LP, after so many that all do."""
_CHOOSING = 0.01
"""The work of choosing a try's staff."""


class Spending:
    def __init__(self, node: Node, plan: NumberedPlan, rng: "np.random.Generator") -> None:
        self.node, self.problem, self.plan, self.rng = node, node.problem, plan, rng
        self.km = sum(route.km for route in plan.routes)

    def best(self, tries: float, visits: int, sweeps: int, spend: Callable[[float], None]) -> NumberedPlan:
        """The best plan of one more try, or the given one if that is no worse. A region has up to so many visits."""
        problem, p, plan = self.problem, self.problem.parameters, self.plan
        spend(_CHOOSING)
        afresh = tries < _FIRST_TRIES or not plan.y.any() or self.rng.random() < _AFRESH
        start = self._as_in_the_lp() if afresh else self._around_a_leader(self.rng.uniform(0.2, 0.8) * visits)
        if start is None or not (count := int(start.free.sum())):
            return plan
        kept = [route for route in plan.routes if route.base not in start.replaced]
        workers, leaders = (
            count + sum(sum(r.visits) for r in kept),
            len(start.bases) + np.delete(plan.w, start.replaced).sum(),
        )
        left = self._left(workers, leaders, sum(route.km for route in kept))
        scale = max(sum(route.km * days for route, days in self.node.routes.items()) / max(self.node.y.sum(), 1), 0.1)
        a_worker = max(p.worker_salary / (p.cost_per_km or np.inf), 10 * scale)
        prize = Prize(a_worker / self._last_load(), left / p.cost_per_km if p.cost_per_km else np.inf)
        heat = a_worker * np.geomspace(self.rng.choice(_HOT), _COLD, sweeps)
        found = annealed(problem, plan, start, scale, heat, self.rng, spend, prize) if left >= 0 else None
        return min([plan, found or plan], key=lambda own: (_uncovered(problem, own), sum(r.km for r in own.routes)))

    def _as_in_the_lp(self) -> Placement | None:
        """The whole district, with about the LP's staff."""
        node, problem, rng = self.node, self.problem, self.rng
        leaders = max(int(node.w.sum() + rng.uniform(0.01, 0.99)), int(problem.must_lead.sum()))
        left = self._left(0, leaders, sum(route.km * days for route, days in node.routes.items()))
        affordable = left / problem.parameters.worker_salary if problem.parameters.worker_salary else np.inf
        count = int(min(affordable + rng.uniform(-0.3, 0.7), node.y.sum() + 1))
        if (workers := self._rounded(node.y, count, problem.least_workers, problem.most_workers)) is None:
            return None
        every, may_lead = np.arange(problem.size), node.may_lead
        bases = spread_bases(problem, every, workers > 0, may_lead, node.w, leaders, rng)
        hosts = (problem.can_cover * (node.x + (workers > 0)[:, None] + 1)).argmax(axis=0)
        hosts = np.where(problem.must_cover | (workers[hosts] > 0), hosts, -1)
        return Placement(every, every, *self._cover(every, hosts), workers, 0 * workers, bases, every < 0, may_lead)

    def _around_a_leader(self, visits: float) -> Placement | None:
        """Neighbouring leaders with about so many visits, and one worker more if the money may do."""
        problem, plan, rng, bases = self.problem, self.plan, self.rng, np.flatnonzero(self.plan.w)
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
        spare = self._left(plan.y.sum() + 1, len(bases), 0.97 * self.km) >= 0 and rng.random() < 0.5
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


def _uncovered(problem: Problem, plan: NumberedPlan) -> float:
    return float(problem.population[problem.needs_cover & (plan.covered_by < 0)].sum())
