"""The master as a MIP, written apart from the solver's formulation so that each checks the other."""

import numpy as np

from bnp.domain.parameters import EPS
from bnp.mip.program import Program
from bnp.model.master import Master
from pricing.arrays import Ints
from pricing.routes import Routes


def program_of(master: Master, routes: Routes) -> tuple[Program, Ints, Ints]:
    """The program, its columns for the variables in the order that rows name them, and those for the routes."""
    p, size, host, covered = master.problem.parameters, master.size, master.hosts, master.covered
    load, made = master.problem.load, routes.visit_matrix(size)
    most = master.problem.most_workers
    repeats = np.where(made > 0, most // np.maximum(made, 1), p.work_days).min(axis=1)
    program = Program()
    y = program.columns(0.0, 0, most)
    w = program.columns(np.zeros(size), 0, 1)
    x = program.columns(np.zeros(len(host)), 0, 1)
    own = [program.columns(0.0, low, high, whole) for _, low, high, whole in master.own]
    program.cost[:] = master.objective.factors
    days = program.columns(master.objective.of_routes(routes), 0, np.minimum(repeats, p.work_days))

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
    return program, np.concatenate([y, w, x, *own]), days
