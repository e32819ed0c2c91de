"""A route function means what it meant when its term was made."""

from functools import partial

import pytest

import bnp
from bnp.plugins import each_route, side_constraints
from tests.plugins.cases import assert_optimal, every_plan, tiny

CLOSED = (0, 1, 2)
closed = None


def is_closed(route):
    return route.base == closed


def in_a_loop(problem):
    for base in CLOSED:
        yield each_route(lambda route: route.base == base) <= 0  # noqa: B023


def in_a_comprehension(problem):
    return [each_route(lambda route: route.base == base) <= 0 for base in CLOSED]  # noqa: B023


def by_a_helper(problem):
    def weighted(route, weight):
        return weight * (route.base == base)

    for base in CLOSED:  # noqa: B007
        yield each_route(partial(weighted, weight=2)) <= 0


def by_a_global(problem):
    global closed
    for closed in CLOSED:  # noqa: B007
        yield each_route(lambda route: 1 * is_closed(route)) <= 0


def by_a_set_that_changes(problem):
    bases = set()
    for base in CLOSED:
        bases.clear()
        bases.add(base)
        yield each_route(lambda route: route.base in bases) <= 0


@pytest.mark.parametrize("rows", [in_a_loop, in_a_comprehension, by_a_helper, by_a_global])
def test_a_variable_is_bound(rows):
    instance = tiny(0)
    best = next(cost for cost, _, bases in every_plan(instance) if bases == {3})
    assert best > next(cost for cost, _, bases in every_plan(instance) if CLOSED[-1] not in bases) + 0.1
    assert_optimal(instance, bnp.solve(instance, plugins=[side_constraints(rows)]), best)


def test_a_change_in_place_stops_the_solve_with_the_cure():
    with pytest.raises(bnp.PluginError, match=r"(?s)'by-a-set-that-changes'.*changed its answer.*=frozenset\("):
        bnp.solve(tiny(0), plugins=[side_constraints(by_a_set_that_changes)])


def test_a_function_may_count_its_calls():
    calls = 0

    def stops(route):
        nonlocal calls
        calls += 1
        return len(route.stops)

    assert_optimal(tiny(0), bnp.solve(tiny(0), plugins=[side_constraints(lambda problem: each_route(stops) >= 0)]))
    assert calls > 0
