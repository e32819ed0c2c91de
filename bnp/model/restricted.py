"""The master as a plain MIP over a given list of routes."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bnp.mip.program import Effort, Outcome, Program
from bnp.model.formulation import overload_rows
from bnp.model.problem import Problem
from bnp.model.rows import Row, Rows
from bnp.model.solution import Solution, variable_costs
from bnp.runtime.run import Run
from pricing.arrays import Floats, Ints
from pricing.routes import Routes

Solver = Callable[[Program, Effort, Run], Outcome]
_ROUNDS = 10


class Solved(NamedTuple):
    solution: Solution | None
    outcome: Outcome


class RestrictedMaster:
    def __init__(self, problem: Problem, rows: Sequence[Row], lower: Floats, upper: Floats, routes: Routes) -> None:
        self.problem, self.routes = problem, routes
        self.program = program = Program()
        p, size = problem.parameters, problem.size
        self.variables = program.columns(variable_costs(problem), lower, upper)
        self.columns = program.columns(p.cost_per_km * routes.km, 0, repeats(routes, upper[:size], p.work_days))
        program.priority[self.variables[size : 2 * size]] = 10  # leaders first
        self.add(rows)

    def add(self, rows: Sequence[Row]) -> None:
        Rows(rows, self.problem).add_to(self.program, self.variables, self.routes, self.columns)

    def solve(self, solver: Solver, effort: Effort) -> Solved:
        """The solution overloads no host. It may break another row that the solver had to round."""
        for _ in range(_ROUNDS):
            outcome = solver(self.program, effort, self.problem._run)
            if outcome.values is None:
                return Solved(None, outcome)
            values = outcome.values
            solution = Solution(self.problem, values[self.variables], self.routes, values[self.columns]).rounded()
            if not (missing := overload_rows(solution)):
                return Solved(solution, outcome)
            self.add(missing)
            effort = replace(effort, start=None)
        return Solved(None, replace(outcome, values=None, finished=False))


def repeats(routes: Routes, most_workers: Floats, days: int) -> Ints:
    """How often a week each route can be ridden without more visits than workers."""
    made = (routes.path[:, :, None] == routes.path[:, None, :]).sum(axis=2)
    room = np.append(most_workers, days * routes.path.shape[1])[routes.path]
    return np.minimum((room // made).min(axis=1, initial=days), days).astype(int)
