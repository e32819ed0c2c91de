"""Instances that need a tree, and every plan of a tiny one."""

from functools import cache
from itertools import pairwise, permutations, product
from pathlib import Path

import numpy as np
import pytest

import bnp
from bnp.plugins import Route
from bnp.solver import BUILT_IN
from tests.brute_force import optimum

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
TREE = {"heuristics": False, "finish": False}


def names(*kinds):
    return [plugin.name for plugin in BUILT_IN if plugin.kind in kinds]


def bare():
    """Settings without heuristics, finish, built-in cuts or early branching on routes, so that the tree is deep."""
    return TREE | {"disable": [*names("separator", "inequalities"), "early-flow"]}


@cache
def district(seed, size=6, **parameters):
    """Short weeks and dear km make its LP fractional. The last community is a neighbour of the first."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 13, (size, 2))
    points[-1] = points[0] + 1
    km = np.linalg.norm(points[:, None] - points, axis=2)
    parameters = {"work_days": 2, "cost_per_km": 0.5, "max_distance": 25} | parameters
    x, y = points.T
    return bnp.Instance.from_arrays(
        rng.integers(40, 330, size), km, list("abcdefghijkl"[:size]), x=x, y=y, parameters=parameters
    )


best = cache(optimum)


def assert_optimal(instance, result, cost="brute force"):
    cost = best(instance) if cost == "brute force" else cost
    if cost is None:
        assert (result.status, result.plan) == ("infeasible", None)
    else:
        assert result.status == "optimal"
        assert result.objective == pytest.approx(cost, abs=1e-4)
        assert bnp.check(instance, result).valid


def record(result, name):
    return next(found for found in result.statistics.plugins if found.name == name)


def tiny(seed):
    """Each community covers only itself, so that plans differ only in leaders and routes."""
    km = district(seed, 4).distances
    parameters = {"coverage_radius": 0, "work_days": 2, "cost_per_km": 1, "leader_salary": 9, "max_distance": 34}
    return bnp.Instance.from_arrays([100, 400, 100, 100], km, parameters=parameters)


@cache
def every_plan(instance, spare=()):
    """The cost, routes and bases of every plan of a `tiny` instance that has no idle leader.

    The communities in `spare` have one more worker than they need for each time that they stand there.
    """
    p, size = instance.parameters, len(instance.ids)
    staff = tuple(-(-int(people) // 250) + spare.count(j) for j, people in enumerate(instance.population))
    routes = []
    for stops in (stops for count in range(size) for stops in permutations(range(size), count + 1)):
        km = sum(instance.distances[leg] for leg in pairwise((*stops, stops[0])))
        for visits in product(*(range(j != stops[0], staff[j] + 1) for j in stops)):
            if 0 < sum(visits) <= p.visits(km):
                routes.append((Route(stops, visits, km), [dict(zip(stops, visits)).get(j, 0) for j in range(size)]))

    @cache
    def weeks(left):
        if not any(left):
            return {()}
        first = next(j for j in range(size) if left[j])
        rests = ((route, tuple(a - b for a, b in zip(left, made))) for route, made in routes if made[first])
        return {tuple(sorted((route, *more))) for route, rest in rests if min(rest) >= 0 for more in weeks(rest)}

    plans = []
    for days in weeks(staff):
        bases = [route.base for route in days]
        if max(map(bases.count, bases)) <= p.work_days:
            salaries = p.worker_salary * sum(staff) + p.leader_salary * len(set(bases))
            plans.append((salaries + p.cost_per_km * sum(route.km for route in days), days, set(bases)))
    return sorted(plans, key=lambda plan: plan[:2])


def routes_of(instance, plan):
    """The days of a plan as routes."""
    days = [day for leader in plan.leaders for day in leader.days]
    stops = [day.route[:-1] for day in days]
    return [
        Route(tuple(map(instance.ids.index, own)), tuple(day.visits.get(name, 0) for name in own), day.km)
        for day, own in zip(days, stops)
    ]


def rides(route, one, other):
    return sum({*leg} == {one, other} for leg in pairwise((*route.stops, route.base)))
