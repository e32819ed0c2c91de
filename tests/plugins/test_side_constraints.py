"""Every route term is priced exactly: as a side constraint it gives the optimum that a list of all plans gives."""

import math

import pytest

import bnp
from bnp.plugins import (
    based,
    ceil,
    covers,
    each_route,
    edge,
    floor,
    heuristic,
    km,
    leaders,
    serves,
    side_constraints,
    start_heuristic,
    uses,
    visits,
    workers,
)
from tests.plugins.cases import TREE, assert_optimal, bare, district, every_plan, record, rides, routes_of, tiny
from tests.samples import line


def made(route, places):
    return sum(count for stop, count in zip(route.stops, route.visits) if stop in places)


def descents(route):
    """It depends on the direction."""
    return sum(a > b for a, b in zip(route.stops, (*route.stops[1:], route.base)))


def long_legs(route):
    """It depends on the order, and not on the direction."""
    return sum(abs(a - b) == 2 for a, b in zip(route.stops, (*route.stops[1:], route.base)))


def last_stop(route):
    return route.stops[-1] - 1.5


TERMS = {
    "visits at": (visits([1, 2]).at([0, 3]), lambda r: made(r, [1, 2]) * (r.base in (0, 3))),
    "based": (based([1, 2]), lambda r: r.base in (1, 2)),
    "serves": (serves([0, 1]), lambda r: made(r, [0, 1]) > 0),
    "edge": (edge(0, 1) + edge(2, 3).at(2), lambda r: rides(r, 0, 1) + rides(r, 2, 3) * (r.base == 2)),
    "km": (km(), lambda r: r.km),
    "km at": (km().at(1), lambda r: r.km * (r.base == 1)),
    "floor": (floor(visits([0, 1, 2]) / 2), lambda r: made(r, [0, 1, 2]) // 2),
    "rank-1": (ceil(visits(1) / 3 + 2 * visits([2, 3]) / 3), lambda r: -(-(made(r, [1]) + 2 * made(r, [2, 3])) // 3)),
    "mixed rounding": (floor(km() / 9 - serves(1)), lambda r: math.floor(r.km / 9 - (made(r, [1]) > 0))),
    "direction": (each_route(descents), descents),
    "order": (each_route(long_legs, between=(0, 4)), long_legs),
    "negative": (each_route(last_stop, between=(-1.5, 1.5)).at([0, 1, 2]), lambda r: last_stop(r) * (r.base < 3)),
}


def side(*inequalities):
    return side_constraints(lambda problem: inequalities, name="side")


@pytest.mark.parametrize("settings", [TREE, {}], ids=["tree", "defaults"])
@pytest.mark.parametrize("name", TERMS)
@pytest.mark.long
def test_a_term_is_pushed_past_its_value_in_every_optimum(name, settings):
    expression, count = TERMS[name]
    for sign in (1, -1):
        instance = tiny(len(name) % 3)
        plans = [(cost, sign * sum(map(count, days))) for cost, days, _ in every_plan(instance)]
        bound = max(value for cost, value in plans if cost < plans[0][0] + 1e-6) + 0.5
        if sign == 1 and name in ("serves", "rank-1"):  # only a spare worker can raise these any further
            more = [plan for j in range(4) for plan in every_plan(instance, (j,))]
            plans = sorted(plans + [(cost, sum(map(count, days))) for cost, days, _ in more])
        result = bnp.solve(instance, plugins=[side(sign * expression >= bound)], **settings)
        assert_optimal(instance, result, next((cost for cost, value in plans if value >= bound), None))
        if result.plan:
            assert sign * sum(map(count, routes_of(instance, result.plan))) >= bound


@pytest.mark.parametrize("settings", [TREE, {}], ids=["tree", "defaults"])
def test_a_route_is_ridden_in_the_direction_and_order_that_is_asked_for(settings):
    instance = tiny(0)
    routes = sorted({route for _, days, _ in every_plan(instance) for route in days if len(route.stops) == 4})
    assert len(routes) > 6
    for route in routes[:: len(routes) // 3]:
        for term in (uses(route, in_order=True), each_route(lambda r, own=route: r[:2] == own[:2], between=(0, 1))):
            result = bnp.solve(instance, plugins=[side(term == 1)], **settings)
            assert_optimal(instance, result, next(cost for cost, days, _ in every_plan(instance) if route in days))
            assert route[:2] in [ridden[:2] for ridden in routes_of(instance, result.plan)]


@pytest.mark.parametrize("settings", [TREE, {"heuristics": False}, {"finish": False}, {}], ids=str)
def test_closed_bases_hold_in_the_heuristics_and_in_the_finish(settings):
    instance, seen = tiny(1), []
    closed = every_plan(instance)[0][2] | {1}

    def observe(event):
        if event.plan is not None:
            seen.extend(int(leader.base) for leader in event.plan.leaders)

    result = bnp.solve(instance, plugins=[side(leaders(closed) == 0), observe], **settings)
    assert_optimal(instance, result, next(cost for cost, _, bases in every_plan(instance) if not bases & closed))
    assert seen and not closed & set(seen)
    assert result.side_constraints == ("side",)


@pytest.mark.parametrize("kind", [start_heuristic, heuristic])
def test_a_cheaper_plan_that_breaks_a_side_constraint_is_not_taken(kind):
    instance = district(1)
    free = bnp.solve(instance)
    closed = side(leaders(instance.ids.index(free.plan.leaders[0].base)) == 0)
    result = bnp.solve(instance, plugins=[closed, kind(lambda view: free.plan, name="offer")], **bare())
    assert_optimal(instance, result, bnp.solve(instance, plugins=[closed]).objective)
    assert free.plan.leaders[0].base not in [leader.base for leader in result.plan.leaders]
    assert record(result, "offer").calls > 0 == record(result, "offer").made


def test_a_start_that_breaks_a_side_constraint_is_refused():
    free = bnp.solve(tiny(1))
    with pytest.raises(bnp.InputError, match=r"start plan breaks the side constraint 'side': leaders\(\) >= 4"):
        bnp.solve(tiny(1), plugins=[side(leaders() >= 4)], start=free)
    assert_optimal(tiny(1), bnp.solve(tiny(1), plugins=[side(leaders() <= 4)], start=free), free.objective)


def test_a_side_constraint_may_ask_for_idle_leaders():
    instance = line([100, 100], [1], coverage_radius=0, cost_per_km=0)
    assert_optimal(instance, bnp.solve(instance, plugins=[side(leaders() >= 2, based(1) == 0)]), 2 * 17.5 + 2 * 60)


@pytest.mark.parametrize("rows", [[workers(0) >= 3], [workers(0) >= 3 * workers(1), workers(1) >= 1]], ids=str)
def test_a_side_constraint_may_ask_for_more_workers_than_the_people_need(rows):
    instance = line([100, 100], [3], cost_per_km=0)
    assert_optimal(instance, bnp.solve(instance, plugins=[side(*rows)]), 4 * 17.5 + 60)


def test_a_side_constraint_on_assignments():
    instance = line([100, 50], [1], cost_per_km=0)
    assert_optimal(instance, bnp.solve(instance), 17.5 + 60)
    assert_optimal(instance, bnp.solve(instance, plugins=[side(covers(0, 1) == 0)]), 2 * 17.5 + 60)


@pytest.mark.parametrize("row", [leaders() <= 0, 2 * leaders() == 3, leaders([]) >= 1], ids=str)
def test_an_impossible_side_constraint_is_named(row):
    result = bnp.solve(district(1, 5), plugins=[side(row)])
    assert result.status == "infeasible" and "'side'" in result.message


def test_a_side_constraint_may_ask_for_more_visits_than_the_people_need():
    instance = line([100, 100], [3], cost_per_km=0)
    assert_optimal(instance, bnp.solve(instance, plugins=[side(visits(0) >= 3)]), 4 * 17.5 + 60)
