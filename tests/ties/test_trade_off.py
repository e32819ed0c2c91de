"""A side constraint just beyond its value in the last optimum, again and again."""

import math
from fractions import Fraction

import numpy as np
import pytest

import bnp
from bnp.plugins import each_route, km, side_constraints
from tests.plugins.cases import every_plan, routes_of, tiny
from tests.samples import random_instance
from tests.search.judging import TREE_ALONE, proved


def hours(route):
    return route.km / 30 + math.sqrt(sum(route.visits))


def in_tenths(instance):
    km = (10 * instance.distances).round()
    for k in range(len(km)):
        km = np.minimum(km, km[:, k, None] + km[k])
    return bnp.Instance.from_arrays(instance.population, km / 10, parameters=instance.parameters)


def side(inequality):
    return [side_constraints(lambda problem: inequality, name="side")]


@pytest.mark.parametrize("settings", [{}, TREE_ALONE], ids=["defaults", "tree alone"])
@pytest.mark.parametrize("less", [1e-5, 1e-6, 1e-8])
@pytest.mark.parametrize(
    ("instance", "expression", "count"),
    [
        (tiny(0), km(), lambda route: route.km),
        (in_tenths(tiny(1)), km(), lambda route: route.km),
        (tiny(2), each_route(hours, between=(0, math.inf)), hours),
    ],
    ids=["any km", "tenths of a km", "a function"],
)
@pytest.mark.long
def test_each_step_is_optimal_until_one_is_infeasible(instance, expression, count, less, settings):
    instance = instance.with_parameters(cost_per_km=0.01, leader_salary=60)
    plans = [(cost, sum(map(count, days))) for cost, days, _ in every_plan(instance)]
    result, steps = bnp.solve(instance), 0
    while result.plan is not None:
        most = sum(map(count, routes_of(instance, result.plan))) - less
        best = next((cost for cost, value in plans if value <= most), None)
        result, steps = proved(instance, best, plugins=side(expression <= most), **settings), steps + 1
    assert steps >= 2


@pytest.mark.long
def test_the_ties_of_the_last_optimum_are_ruled_out_together():
    """Workers cost nothing here, so that hundreds of plans ride the same km."""
    instance = random_instance(324, 9)
    most = sum(route.km for route in routes_of(instance, bnp.solve(instance).plan)) - 1e-5
    result = bnp.solve(instance, plugins=side(km() <= most), node_limit=150)
    assert result.status == "optimal" and result.objective == pytest.approx(170.69252)


@pytest.mark.parametrize(("less", "kept"), [(5e-10, True), (3e-9, False)])
def test_a_side_constraint_holds_within_a_billionth(less, kept):
    instance = tiny(0).with_parameters(cost_per_km=0.01, leader_salary=60)
    free = bnp.solve(instance)
    most = float(sum(Fraction(route.km) for route in routes_of(instance, free.plan))) - less
    result = bnp.solve(instance, plugins=side(km() <= most))
    assert result.status == "optimal" and (result.objective < free.objective + 1e-4) == kept
