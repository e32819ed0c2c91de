from collections.abc import Iterator

import numpy as np

from bnp.heuristics.weeks import Weeks
from bnp.master.knobs import K, log
from bnp.mip import highs
from bnp.mip.program import Effort, Program
from bnp.model.formulation import overload_rows
from bnp.model.rows import Rows
from bnp.model.solution import Solution, variable_costs, variable_limits
from bnp.plugins import Node, Plan, heuristic
from pricing.routes import Routes


@heuristic(priority=45)
class Relaxation:
    """Places workers and leaders by the relaxation without routes, then routes them by local search."""

    def __init__(self, communities: int = K("xsize", 65)) -> None:
        self.communities, self.calls = communities, 0

    def find_plans(self, node: Node) -> Iterator[Plan]:
        problem, p = node.problem, node.problem.parameters
        if problem.size < self.communities or node.upper_bound - node.bound < min(p.worker_salary, p.leader_salary):
            return
        self.calls += 1
        if self.calls & (self.calls - 1):
            return
        placed = place(node)
        if placed is None:
            return
        workers = np.maximum(placed.y, problem.workers_for(placed.covered_by)).astype(int)
        weeks = Weeks(problem, workers, np.flatnonzero(placed.w), node.rng)
        while weeks.is_placed and p.worker_salary * workers.sum() + p.leader_salary * len(weeks.bases) < node.upper_bound:
            routes = weeks.search(K("wsteps", 500))
            log("   weeks", len(weeks.bases), routes and sum(r.km for r in routes) * p.cost_per_km, weeks._excess().sum(), (weeks._excess() > 0).sum())
            if routes is not None:
                yield problem.plan(placed.covered_by.tolist(), routes)
                return
            if not weeks.hire(weeks.worst_day()):
                return


def place(node: Node) -> Solution | None:
    """Whole workers and leaders, where a visit takes its share of a day and of a trip out and back."""
    problem, context, p = node.problem, node._context, node.problem.parameters
    size, nothing = problem.size, Routes.of([], problem._network)
    lower, upper = variable_limits(problem)
    upper[size : 2 * size] *= node.w > K("xw", 1e-6)
    program = Program()
    variables = program.columns(variable_costs(problem), lower, upper)
    y, w = variables[:size], variables[size : 2 * size]
    rows = [*context.placing_rows, *context.side_rows, *context.static_rows]
    Rows([row for row in rows if not row.terms], problem).add_to(program, variables, nothing, variables[:0])

    reach = (problem.day_visits > 0) & (upper[w] > 0)[:, None]
    rank = np.where(reach, problem.distance, np.inf).argsort(axis=0).argsort(axis=0)
    base, stop = np.nonzero(reach & ((rank < K("xnear", 12)) | (node.flow > 1e-6)))
    flow = program.columns(p.cost_per_km * problem._network.km_share[base, stop] * K("xkm", 1.0), 0, upper[stop], whole=False)
    visited = program.rows(0, 0, size)
    program.put(visited[stop], flow, 1.0)
    program.put(visited, y, -1.0)
    day = max(1, p.visits(1e-3))
    days = program.rows(-np.inf, 0, size)
    program.put(days[base], flow, 1 / np.minimum(problem.day_visits[base, stop], day))
    program.put(days, w, -p.work_days)
    if p.visits(0) > day:  # a whole day at home holds one visit more
        own = np.flatnonzero((base == stop) & (upper[stop] > day))
        at_home = program.columns(np.zeros(len(own)), 0, p.work_days)
        program.put(days[base[own]], at_home, -1 / day)
        enough = program.rows(-np.inf, 0, len(own))
        program.put(enough, at_home, day + 1.0)
        program.put(enough, flow[own], -1.0)
    tight = np.flatnonzero(node.flow[base, stop] > 1e-6)
    links = program.rows(-np.inf, 0, len(tight))
    program.put(links, flow[tight], 1.0)
    program.put(links, w[base[tight]], -upper[stop[tight]])
    program.put(program.rows(np.ceil(node.w.sum() - 0.05), np.inf), w, 1.0)
    log("   place", len(program.cost), len(program.low))
    outcome = highs.solve(program, Effort(nodes=K("xnodes", 50), gap=K("xgap", 0.8) * min(p.worker_salary, p.leader_salary), tuning={"output_flag": bool(K("xout", 0))}), context.run)
    if outcome.values is None:
        return None
    placed = Solution(problem, np.round(outcome.values[variables]), nothing, np.zeros(0))
    log("   placed", placed.y.sum(), placed.w.sum(), outcome.nodes, outcome.bound, outcome.finished)
    return placed
