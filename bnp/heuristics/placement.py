"""The relaxation without routes: a visit takes its share of a day, and of a trip out and back."""

import numpy as np

from bnp.mip import Effort, Program, solve
from bnp.plugins import Node, NumberedPlan, Problem
from pricing.arrays import Floats, Ints, add_up

_NEAREST_BASES = 12
_NODES = 20
_FREE_COMMUNITIES = 45


def salaries(problem: Problem, plan: NumberedPlan) -> float:
    return float(problem.parameters.worker_salary * plan.y.sum() + problem.parameters.leader_salary * plan.w.sum())


def place(
    node: Node, last: NumberedPlan | None, hardness: Floats, vary: bool
) -> tuple[NumberedPlan | None, float, float]:
    """Whole workers and leaders, at the bases that the LP uses, with no routes; what plug-ins add to their
    salaries; and the work that it took.

    With `vary`, costs are shaken and other bases let in, so that each try gives another answer. Of the large
    areas only a disc is placed afresh; the rest keeps the assignments of `last`.
    """
    problem, p, size = node.problem, node.problem.parameters, node.problem.size
    (program, y, w, x), (host, covered) = node.staff_mip(), np.nonzero(problem.can_cover)
    bases, prices = node.w > 1e-6, program.cost.copy()
    far_penalty = 0.0
    if vary:
        program.cost[np.append(y, w)] *= 1 + 0.04 * node.rng.random(2 * size)
        bases |= node.rng.random(size) < node.rng.choice([0, 0.1, 0.3])
        far_penalty = node.rng.random() * 0.03 * p.leader_salary
    if last is not None:
        bases |= last.w > 0
    large = np.flatnonzero(np.bincount(problem.area_of)[problem.area_of] > _FREE_COMMUNITIES)
    if len(large):
        if vary and last is not None and node.rng.random() < 0.8:
            hosts, nearest = last.covered_by, np.argsort(problem.distance[node.rng.choice(large), large], kind="stable")
            large = large[nearest[_FREE_COMMUNITIES:]]
        else:
            hosts = np.arange(size)
            for a in np.unique(problem.area_of[large]):
                hosts[problem.areas[a]] = node.home_cover(a).hosts
        kept = np.isin(covered, large) & problem.must_cover[covered]
        program.lower[x[kept]] = program.upper[x[kept]] = (host == hosts[covered])[kept]
        staff = problem.workers_for(hosts)[large]
        bases[large] |= (staff > 0) & ((staff >= p.visits(0)) | (node.rng.random(len(large)) < 0.2))
    program.upper[w] *= bases | problem.must_lead
    _add_visits(program, node, y, w, far_penalty, hardness)
    program.put(program.rows(np.ceil(node.w.sum() - 0.05), np.inf), w, 1.0)
    if node.incumbent is not None:
        paid = node.upper_bound - node.incumbent.costs(p)["routes"]
        program.put(program.rows(-np.inf, paid + 1e-6), np.arange(len(prices)), prices)

    outcome = solve(program, Effort(nodes=_NODES, gap=0.5 * min(p.worker_salary, p.leader_salary), inward=True))
    if outcome.values is None:
        return None, 0.0, outcome.work
    values = outcome.values.astype(int)
    covered_by = add_up(covered, (host + 1) * values[x], size).astype(int) - 1
    placed = NumberedPlan(values[y], values[w], covered_by, ())
    return placed, float(prices @ outcome.values[: len(prices)]) - salaries(problem, placed), outcome.work


def _add_visits(program: Program, node: Node, y: Ints, w: Ints, far_penalty: float, hardness: Floats) -> None:
    problem, p, upper = node.problem, node.problem.parameters, program.upper[y]
    reach = (problem.day_visits > 0) & (program.upper[w] > 0)[:, None]
    rank = np.where(reach, problem.distance, np.inf).argsort(axis=0, kind="stable").argsort(axis=0)
    base, stop = np.nonzero(reach & ((rank < _NEAREST_BASES) | (node.flow > 1e-6)))
    remoteness = 2 * problem.distance[base, stop] / (problem.longest[1] + 1e-9)
    strain = hardness[stop] * remoteness**2  # far visits to communities where routing has failed before
    cost = p.cost_per_km * (2 * problem.distance[base, stop] / problem.day_visits[base, stop])
    cost += far_penalty * remoteness**4 + 0.02 * p.leader_salary * strain
    flow = program.columns(cost, 0, upper[stop], whole=False)

    visited = program.rows(0, 0, problem.size)
    program.put(visited[stop], flow, 1.0)
    program.put(visited, y, -1.0)

    day = problem.riding_visits
    days = program.rows(-np.inf, 0, problem.size)
    program.put(days[base], flow, (1 + 0.15 * strain) / np.minimum(problem.day_visits[base, stop], day))
    program.put(days, w, -p.work_days)
    if p.visits(0) > day:  # a whole day at home holds one visit more
        own = np.flatnonzero((base == stop) & (upper[stop] > day))
        # Its reward leads a run of tries towards the number of such days that saves a leader.
        at_home = program.columns(np.full(len(own), -0.5 * p.leader_salary / (day * p.work_days)), 0, p.work_days)
        program.put(days[base[own]], at_home, -1 / day)
        enough = program.rows(-np.inf, 0, len(own))
        program.put(enough, at_home, day + 1.0)
        program.put(enough, flow[own], -1.0)

    used = np.flatnonzero((node.flow[base, stop] > 1e-6) | (rank[base, stop] < 2) | (base == stop))
    links = program.rows(-np.inf, 0, len(used))
    program.put(links, flow[used], 1.0)
    program.put(links, w[base[used]], -upper[stop[used]])
