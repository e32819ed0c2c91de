"""Values for the master's variables: an LP solution, or a plan."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from bnp.domain.plan import Plan
from bnp.model.loads import staff
from bnp.model.problem import Problem
from pricing.arrays import Floats, Ints, add_up
from pricing.routes import Route, Routes

WHOLE = 1e-6
"""A value this near a whole number counts as whole."""
NEARLY_WHOLE = 1e-3
"""Rounding values by this much in all breaks no row of small whole numbers."""


def variable_costs(problem: Problem) -> Floats:
    """The variables other than routes come in the order y, w, x."""
    p, size = problem.parameters, problem.size
    return np.repeat(np.array([p.worker_salary, p.leader_salary, 0], float), [size, size, len(problem._hosts)])


def variable_limits(problem: Problem) -> tuple[Floats, Floats]:
    """A community that only one host can cover fixes that assignment, and some of the host's workers."""
    forced = problem.can_cover.sum(axis=0)[problem._covered] == 1
    load = add_up(problem._hosts, problem._covering.load[problem._covered] * forced, problem.size)
    lower = np.concatenate([staff(load), np.zeros(problem.size), forced])
    return lower.astype(float), np.concatenate([problem.most_workers, np.ones(problem.size + len(forced))])


@dataclass(frozen=True, eq=False)
class Solution:
    problem: Problem
    variables: Floats
    routes: Routes
    amounts: Floats

    @staticmethod
    def of(problem: Problem, covered_by: Ints, routes: list[Route], leaders: Ints | None = None) -> "Solution":
        """A plan that has a worker for each visit and a leader at each base."""
        counts = Counter(routes)
        batch, amounts = Routes.of(list(counts), problem._network), np.array(list(counts.values()), float)
        w = np.zeros(problem.size)
        w[batch.base if leaders is None else leaders] = 1
        x = covered_by[problem._covered] == problem._hosts
        return Solution(problem, np.concatenate([amounts @ batch.visit_matrix(problem.size), w, x]), batch, amounts)

    @staticmethod
    def of_plan(problem: Problem, plan: Plan) -> "Solution":
        """A checked plan, less the workers and visits that the master has no room for. It costs no more."""
        at = problem.index
        unseen = {name: min(count, int(problem.most_workers[at(name)])) for name, count in plan.workers.items()}
        routes = []
        for leader in plan.leaders:
            for day in leader.days:
                visits = {at(leader.base): 0}
                for name in dict.fromkeys(day.route):
                    if count := min(day.visits.get(name, 0), unseen.get(name, 0)):
                        visits[at(name)] = count
                        unseen[name] -= count
                if any(visits.values()):
                    stops = tuple(visits)
                    km = float(problem.distance[stops, (*stops[1:], stops[0])].sum())
                    routes.append(Route(stops, tuple(visits.values()), km))
        covered_by = np.array([at(plan.covered_by[name]) for name in problem.ids])
        return Solution.of(problem, covered_by, routes, np.array([at(leader.base) for leader in plan.leaders], int))

    @property
    def y(self) -> Floats:
        return self.variables[: self.problem.size]

    @property
    def w(self) -> Floats:
        return self.variables[self.problem.size : 2 * self.problem.size]

    @property
    def x(self) -> Floats:
        return self.variables[2 * self.problem.size :]

    @property
    def salaries(self) -> float:
        return float(variable_costs(self.problem) @ self.variables)

    @property
    def cost(self) -> float:
        return self.salaries + self.problem.parameters.cost_per_km * float(self.routes.km @ self.amounts)

    @property
    def covered_by(self) -> Ints:
        """The host with the largest share of each community."""
        problem, order = self.problem, np.argsort(self.x, kind="stable")
        hosts = np.zeros(problem.size, int)
        hosts[problem._covered[order]] = problem._hosts[order]
        return hosts

    def is_whole(self) -> bool:
        values = np.concatenate([self.variables, self.amounts])
        return bool(np.abs(values - np.round(values)).sum() <= NEARLY_WHOLE)

    def rounded(self) -> "Solution":
        used = np.flatnonzero(self.amounts > 0.5)
        return Solution(self.problem, np.round(self.variables) + 0.0, self.routes[used], np.round(self.amounts[used]))

    def trimmed(self) -> "Solution":
        """A whole solution without its surplus visits."""
        plan = self.plan()
        workers = {self.problem.ids[i]: int(self.y[i]) for i in np.flatnonzero(self.y)}
        return Solution.of_plan(self.problem, Plan(workers, plan.covered_by, plan.leaders))

    def days(self) -> list[Route]:
        return [route for route, amount in zip(self.routes, self.amounts) for _ in range(round(amount))]

    def plan(self, keep_idle: bool = True) -> Plan:
        return self.problem.plan(self.covered_by.tolist(), self.days(), np.flatnonzero(self.w * keep_idle).tolist())

    def describe(self) -> str:
        """A plan in the communities' numbers, as expressions name them."""
        staff = ", ".join(f"{i}: {self.y[i]:g}" for i in np.flatnonzero(self.y))
        away = ", ".join(f"{j} by {i}" for j, i in enumerate(self.covered_by) if i != j)
        lines = [f"cost {self.cost:.4f}; workers {{{staff}}}; leaders at {np.flatnonzero(self.w).tolist()}"]
        lines += [f"covered from elsewhere: {away}"] if away else []
        lines += [
            f"{amount:g} x {route._replace(km=round(route.km, 3))}" for route, amount in zip(self.routes, self.amounts)
        ]
        return "\n".join(f"  {line}" for line in lines)
