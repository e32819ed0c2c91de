"""The relaxation without routes: a visit takes its share of a day, and of a trip out and back."""

import numpy as np

from bnp.mip import highs
from bnp.mip.program import Effort, Program
from bnp.model.home_days import full_day, home_cover
from bnp.model.rows import Rows
from bnp.model.solution import Solution, variable_costs, variable_limits
from bnp.plugins import Node, Problem
from pricing.arrays import Floats, Ints
from pricing.routes import Routes

_NEAREST_BASES = 12
_NODES = 20
_FREE_COMMUNITIES = 45


def place(node: Node, last: Solution | None, hardness: Floats, vary: bool) -> tuple[Solution | None, float]:
    """Whole workers and leaders, at the bases that the LP uses; and the work that it took.

    With `vary`, costs are shaken and other bases let in, so that each try gives another answer. Of the large
    areas only a disc is placed afresh; the rest keeps the assignments of `last`.
    """
    problem, context, p = node.problem, node._context, node.problem.parameters
    size, nothing = problem.size, Routes.of([], problem._network)
    costs, (lower, upper) = variable_costs(problem), variable_limits(problem)
    bases = node.w > 1e-6
    far_penalty = 0.0
    if vary:
        costs[: 2 * size] *= 1 + 0.04 * node.rng.random(2 * size)
        bases |= node.rng.random(size) < node.rng.choice([0, 0.1, 0.3])
        far_penalty = node.rng.random() * 0.03 * p.leader_salary
    if last is not None:
        bases |= last.w > 0
    large = np.flatnonzero(np.bincount(problem.area_of)[problem.area_of] > _FREE_COMMUNITIES)
    if len(large):
        if vary and last is not None and node.rng.random() < 0.8:
            hosts = last.covered_by
            large = large[np.argsort(problem.distance[node.rng.choice(large), large], kind="stable")][
                _FREE_COMMUNITIES:
            ]
        else:
            hosts = _best_hosts(problem, large)
        kept = np.flatnonzero(np.isin(problem._covered, large))
        lower[2 * size + kept] = upper[2 * size + kept] = problem._hosts[kept] == hosts[problem._covered[kept]]
        staff = problem.workers_for(hosts)[large]
        bases[large] |= (staff > 0) & ((staff >= p.visits(0)) | (node.rng.random(len(large)) < 0.2))
    upper[size : 2 * size] *= bases
    program = Program()
    variables = program.columns(costs, lower, upper)
    rows = [row for row in (*context.placing_rows, *context.side_rows, *context.static_rows) if not row.terms]
    Rows(rows, problem).add_to(program, variables, nothing, variables[:0])
    _add_visits(program, node, upper, variables[:size], variables[size : 2 * size], far_penalty, hardness)
    program.put(program.rows(np.ceil(node.w.sum() - 0.05), np.inf), variables[size : 2 * size], 1.0)
    if context.best is not None:
        program.put(program.rows(-np.inf, context.best.salaries + 1e-6), variables, variable_costs(problem))

    effort = Effort(nodes=_NODES, gap=0.5 * min(p.worker_salary, p.leader_salary), inward=True)
    outcome = highs.solve(program, effort, context.run)
    if outcome.values is None:
        return None, outcome.work
    return Solution(problem, np.round(outcome.values[variables]), nothing, np.zeros(0)), outcome.work


def _best_hosts(problem: Problem, communities: Ints) -> Ints:
    hosts = np.arange(problem.size)
    for a in np.unique(problem.area_of[communities]).tolist():
        area = problem.areas[a]
        hosts[area] = (home_cover(problem, a) if full_day(problem) else problem._covering.solve(area)).hosts
    return hosts


def _add_visits(
    program: Program, node: Node, upper: Floats, y: Ints, w: Ints, far_penalty: float, hardness: Floats
) -> None:
    problem, p = node.problem, node.problem.parameters
    reach = (problem.day_visits > 0) & (upper[w] > 0)[:, None]
    rank = np.where(reach, problem.distance, np.inf).argsort(axis=0, kind="stable").argsort(axis=0)
    base, stop = np.nonzero(reach & ((rank < _NEAREST_BASES) | (node.flow > 1e-6)))
    remoteness = 2 * problem.distance[base, stop] / (problem._network.longest[1] + 1e-9)
    strain = hardness[stop] * remoteness**2  # far visits to communities where routing has failed before
    cost = p.cost_per_km * problem._network.km_share[base, stop]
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
