"""Seeded cases at and around their limits, and the judgement of what the solver says of each."""

import math
import warnings
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice, pairwise
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import numpy as np

import bnp
from bnp.plugins import side_constraints
from tests.brute_force import EPS, optimum
from tests.search.judging import BRANCHING_ALONE, TREE_ALONE
from tests.ties.constraints import left_side
from tests.ties.uncapped import plans

NOISE = 1e-12
"""Within this share of a limit, floating point may decide either way."""
SETTINGS = [{}] * 5 + [TREE_ALONE, BRANCHING_ALONE, {"finish": False}, {"heuristics": False}]
SHAPES = [(2, 1, 4), (2, 2, 4), (2, 3, 3), (2, 4, 2), (3, 1, 4), (3, 1, 3), (3, 2, 2), (4, 1, 2), (5, 1, 2)]
"""Communities, days and visits a day for which all plans can be listed without a cap on workers."""


@dataclass
class Case:
    instance: bnp.Instance
    settings: dict
    rows: list = field(default_factory=list)
    """Side constraints: the inequality, its exact left side, and the least and the most that this may be."""

    def best(self, below=math.inf, noise=0):
        if not self.rows:
            return optimum(self.instance, noise)
        limits = [[_beyond(low, -1, noise), _beyond(high, 1, noise)] for *_, low, high in self.rows]
        found = plans(self.instance, [side for _, side, *_ in self.rows], below, noise)
        return next((cost for cost, values in found if all(a <= v <= b for v, (a, b) in zip(values, limits))), None)

    def solve(self, seconds=120, **more):
        plugins = [side_constraints(lambda problem: [row[0] for row in self.rows], name="side")] if self.rows else []
        with warnings.catch_warnings():
            warnings.simplefilter("error", bnp.InputWarning)
            return bnp.solve(self.instance, plugins=plugins, time_limit=seconds, **self.settings | more)

    def certify(self, seconds=120):
        """How a solve with a certificate ends, and what is wrong with it, if anything."""
        with TemporaryDirectory() as folder:
            try:
                result = self.solve(seconds, method="bnp", certificate=(path := Path(folder, "proof")))
            except bnp.InputError as error:
                return "refused", None if "a certificate cannot hold" in str(error) and self.rows else str(error)
            verdict = bnp.check_certificate(self.instance, result, path)
        unproved = None if verdict.proved else str(verdict.violations[0])
        return result.status, self.fault(result, "numerical_trouble") or unproved

    def fault(self, result, *ends):
        """What is wrong with the solver's answer, if anything."""
        claimed = _or_inf(result.objective)
        ends += ("feasible", "no_plan") * (result.method == "two-step")
        if result.status not in ("optimal", "infeasible", "time_limit", *ends):
            return f"it ends in {result.status}"
        if result.plan is not None and not bnp.check(self.instance, result):
            return "its plan fails the checker"
        best = self.best(claimed + 1)
        if best is not None and (result.status == "infeasible" or result.lower_bound > best + 1e-4):
            return f"it says {result.status} with the bound {result.lower_bound}, but a plan costs {best}"
        if claimed < _or_inf(best) - 1e-4 and claimed < _or_inf(self.best(claimed + 1, NOISE)) - 1e-4:
            return f"its plan costs {claimed}, below the optimum {best}"
        return None


def _or_inf(cost):
    return math.inf if cost is None else cost


def _beyond(limit, sign, noise):
    return limit if math.isinf(limit) else Fraction(limit) + sign * (EPS + Fraction(noise * max(abs(limit), 1e5)))


def case(seed):
    return KINDS[seed % len(KINDS)](Random(seed))


def offset(rng):
    return rng.choice([0, 1, 1, -1, -1]) * rng.choice([1e-9, 2e-9, 1e-8, 1e-7, 5e-7, 1e-6, 1e-6, 2e-6, 1e-5])


def _settings(rng):
    return rng.choice([*SETTINGS, *SETTINGS, {"method": "paper"}, {"method": "two-step"}])


def _costs(rng):
    scale = rng.choice([1, 1, 1, 1, 1, 1, 1e-2, 1e3, 1e6])
    choices = {"worker_salary": [17.5, 17.5, 2], "leader_salary": [60, 60, 7, 0], "cost_per_km": [0.05, 0.05, 1, 0]}
    return {name: scale * rng.choice(values) for name, values in choices.items()}


def _distances(rng, size, width):
    points = np.array([(rng.uniform(0, width), rng.uniform(0, width)) for _ in range(size)])
    if rng.random() < 0.15:
        points[0] = points[-1]
    km = np.linalg.norm(points[:, None] - points, axis=2).round(rng.choice([1, 2, 3, 15, 15]))
    for k in range(size):
        km = np.minimum(km, km[:, k, None] + km[k])
    return km


def _people(rng, size, largest):
    """Simple shares of a worker's capacity, so that many sets fill whole workers, each a little off."""
    most, parts = rng.choice([250, 1000, 1e6, 1e6, 1e7, 1e8, 1e9 / largest]), rng.choice([2, 3, 4, 10])
    people = [most * rng.randint(1, int(largest * parts)) / parts for _ in range(size)]
    match rng.randrange(4):
        case 0:
            most *= 1 + offset(rng)
        case 1:
            people = [count + most * offset(rng) for count in people]
        case _:
            step = most * abs(offset(rng))
            people = [count + step * rng.choice([0, 1, 1, 2, -1]) for count in people]
    return np.minimum(np.round(people) if most >= 1e6 and rng.random() < 0.7 else people, 1e9), min(most, 1e9)


def loads(rng):
    """One area, mostly with too many assignments for the solver to try them all."""
    size = rng.choice([7, 8, 8, 9])
    people, most = _people(rng, size, rng.choice([1, 1, 1.5, 2]))
    while True:
        km = _distances(rng, size, rng.uniform(2, 4))
        if np.prod(((km <= 2.5) & (people <= people[:, None])).sum(axis=0), dtype=float) < 50_000:
            break
        people = people * np.linspace(1 - 1e-9, 1, size)
    costs = _costs(rng)
    costs["cost_per_km"] = min(costs["cost_per_km"], costs["worker_salary"] / 350)
    parameters = {"max_population": most, "work_days": rng.choice([4, 4, 5, 7]), **costs}
    instance = bnp.Instance.from_arrays(people, km, parameters=parameters)
    return Case(instance, _settings(rng) if size == 7 and rng.random() < 0.5 else {})


def routes(rng):
    """A tour at the limit on km, another at the limit on hours, and a pair at the coverage radius."""
    size = rng.randint(3, 6)
    km = _distances(rng, size, rng.choice([4, 10, 20]))
    people, most = _people(rng, size, rng.choice([1, 1, 2]))

    def tour():
        stops = rng.sample(range(size), rng.randint(2, min(size, 4)))
        return len(stops), sum(km[leg] for leg in pairwise((*stops, stops[0])))

    (stops, ridden), speed, hours = tour(), rng.choice([7, 30, 33.3]), rng.choice([1, 1.7, 2, 3])
    parameters = {
        "max_population": most,
        "max_distance": max(0, tour()[1] + offset(rng)) if rng.random() < 0.7 else 60,
        "coverage_radius": max(0, np.sort(km[rng.randrange(size)])[1] + offset(rng)),
        "day_hours": ridden / speed + hours * (stops + rng.randint(-1, 1)) + offset(rng) * rng.choice([1, hours]),
        "visit_hours": hours,
        "speed": speed,
        "work_days": rng.randint(1, 3),
    }
    return Case(bnp.Instance.from_arrays(people, km, parameters=parameters | _costs(rng)), _settings(rng))


def constrained(rng):
    """Side constraints at, just beside, or well beyond their values in the optimum or in another cheap plan."""
    size, days, visits = rng.choice(SHAPES)
    people, most = _people(rng, size, 1)
    parameters = {"max_population": most, "work_days": days, "day_hours": 2 * visits + rng.choice([0, 0.6, 1.5])}
    km = _distances(rng, size, rng.choice([4, 10]))
    instance = bnp.Instance.from_arrays(people, km, parameters=parameters | _costs(rng))
    sides = [left_side(rng, instance) for _ in range(rng.choice([1, 1, 2]) if size < 4 else 1)]
    p, rows = instance.parameters, []
    below = optimum(instance) + rng.choice([1e-3, 1e-3, p.worker_salary + p.leader_salary])
    _, values = rng.choice(list(islice(plans(instance, [side for _, side in sides], below), 50)))
    for (expression, side), value in zip(sides, values):
        sign = rng.choice([1, -1])
        bound = float(value) + sign * rng.choice([abs(offset(rng)), abs(offset(rng)), offset(rng), 0.5, 1, 2])
        if rng.random() < 0.1 and size < 4:
            rows.append((expression == bound, side, bound, bound))
        elif sign > 0:
            rows.append((expression >= bound, side, bound, math.inf))
        else:
            rows.append((expression <= bound, side, -math.inf, bound))
    return Case(instance, rng.choice(SETTINGS), rows)


KINDS = (loads, routes, constrained, routes, constrained)
