"""The master as a MIP, written apart from the solver's formulation so that each checks the other."""

import numpy as np

from bnp.domain.parameters import EPS
from bnp.mip.program import Program
from bnp.model.problem import Problem
from pricing.arrays import Ints
from pricing.routes import Routes


def master(problem: Problem, routes: Routes) -> tuple[Program, Ints, Ints]:
    """The program, its columns for y, w and x in the order that rows name them, and those for the routes."""
    p, size, host, covered = problem.parameters, problem.size, problem._hosts, problem._covered
    load, made = problem.population / p.max_population, routes.visit_matrix(size)
    repeats = np.where(made > 0, problem.most_workers // np.maximum(made, 1), p.work_days).min(axis=1)
    program = Program()
    y = program.columns(p.worker_salary, 0, problem.most_workers)
    w = program.columns(np.full(size, p.leader_salary), 0, 1)
    x = program.columns(np.zeros(len(host)), 0, 1)
    days = program.columns(p.cost_per_km * routes.km, 0, np.minimum(repeats, p.work_days))

    def at_most(count: int, limit: Ints, factor: float = 1.0, spare: float = 0.0) -> Ints:
        rows = program.rows(-np.inf, spare, count)
        program.put(rows, limit, -factor)
        return rows

    program.put(program.rows(1, 1, size)[covered], x, 1.0)
    program.put(at_most(size, y, spare=2 * EPS)[host], x, load[covered])
    program.put(at_most(len(x), y[host]), x, np.maximum(1, np.ceil(load - 2 * EPS))[covered])
    program.put(at_most(size, y), w, 1.0)
    program.put(at_most(size, w, p.work_days)[routes.base], days, 1.0)
    visited, (route, stop) = program.rows(0, 0, size), np.nonzero(made)
    program.put(visited, y, -1.0)
    program.put(visited[stop], days[route], made[route, stop])
    return program, np.concatenate([y, w, x]), days
