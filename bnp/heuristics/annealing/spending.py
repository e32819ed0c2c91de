"""One try under a budget: so many workers and leaders cover as many people as they can, on the km that are left."""

from collections.abc import Callable

import numpy as np

from bnp.heuristics.annealing.cooling import Prize, annealed
from bnp.heuristics.annealing.goals import Placement, spread_bases
from bnp.plugins import Node, NumberedPlan, Problem
from pricing.arrays import Floats, Ints

_HOT, _COLD = 0.3, 0.002
"""The first and the last temperature, in the people that the last worker covers."""
_CHOOSING = 0.01
"""The work of choosing a try's staff."""
_FROM_THE_PLAN = 0.5
"""The share of the tries that begin with the best plan's staff, and not with the LP's."""


def within_budget(
    node: Node, plan: NumberedPlan, sweeps: int, rng: "np.random.Generator", spend: Callable[[float], None]
) -> NumberedPlan:
    """The best plan met on the way, or the given one if that covers no fewer."""
    problem, p = node.problem, node.problem.parameters
    assert p.budget is not None
    spend(_CHOOSING)
    is_close = uncovered(problem, plan) < 1.1 * node.bound and rng.random() < _FROM_THE_PLAN
    y, w = (plan.y, plan.w) if is_close else (node.y, node.w)
    km = sum(route.km for route in plan.routes) if is_close else sum(r.km * days for r, days in node.routes.items())
    leaders = max(int(w.sum() + rng.uniform(0.01, 0.99)), int(problem.must_lead.sum()))
    left = p.budget - p.leader_salary * leaders
    affordable = (left - p.cost_per_km * km) / p.worker_salary if p.worker_salary else np.inf
    count = int(min(affordable + rng.uniform(-0.3, 0.7), y.sum() + 1, leaders * p.work_days * p.visits(0)))
    if (workers := _rounded(problem, y, count, rng)) is None or (left := left - p.worker_salary * count) < 0:
        return plan
    every, may_lead = np.arange(problem.size), node.may_lead
    bases = spread_bases(problem, every, workers > 0, may_lead, w.astype(float), leaders, rng)
    is_covered = problem.can_cover.any(axis=0)
    hosts = np.where(is_covered, (problem.can_cover * (node.x + (workers > 0)[:, None] + 1)).argmax(axis=0), every)
    if is_close:
        hosts = np.where(plan.covered_by >= 0, plan.covered_by, hosts)
    hosts[is_covered & ~problem.must_cover & (workers[hosts] == 0)] = problem.size
    start = Placement(every, every, hosts, is_covered, workers, 0 * workers, bases, every < 0, may_lead)
    a_worker = max(p.worker_salary / (p.cost_per_km or np.inf), 10 * km / count, 1.0)
    prize = Prize(a_worker / _last_load(problem, node), left / p.cost_per_km if p.cost_per_km else np.inf)
    heat = a_worker * np.geomspace(_HOT * (0.3 if is_close else 1), _COLD, sweeps)
    found = annealed(problem, plan, start, max(km / count, 0.1), heat, rng, spend, prize)
    return found if found and uncovered(problem, found) < uncovered(problem, plan) else plan


def uncovered(problem: Problem, plan: NumberedPlan) -> float:
    return float(problem.population[problem.needs_cover & (plan.covered_by < 0)].sum())


def _rounded(problem: Problem, y: Floats | Ints, count: int, rng: "np.random.Generator") -> Ints | None:
    """So many workers in all, as near to these as each place allows."""
    workers = np.floor(y + 1e-6).astype(int)
    wish = y - workers + 0.1 * rng.random(len(y))
    while (missing := count - workers.sum()) and count > 0:
        step = int(np.sign(missing))
        can = workers < problem.most_workers if step > 0 else workers > problem.least_workers
        if not can.any():
            return None
        place = np.where(can, step * wish, -np.inf).argmax()
        workers[place] += step
        wish[place] -= step
    return workers if count > 0 else None


def _last_load(problem: Problem, node: Node) -> float:
    """About the load of the last worker that the budget pays for."""
    short = (1 - node.x.sum(axis=0)) * problem.load
    return float(np.clip(np.average(problem.load, weights=short) if short.sum() > 1e-6 else 0, 0.02, 1))
