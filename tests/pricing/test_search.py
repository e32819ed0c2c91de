"""Labeling against full enumeration, under random duals on every kind of term."""

import math
from collections import Counter

import numpy as np
import pytest

from pricing import bounds, labeling
from pricing.routes import Routes
from pricing.search import cheapest, cheapest_listed, within
from pricing.terms import Order
from tests.pricing.enumeration import ORDERLESS, made, random_case

MANY = 10**6


def least_by_base(case):
    least = case.below.copy()
    for route, cost in case.wanted().items():
        least[route.base] = min(least[route.base], cost)
    return least


def assert_sound(case, found, count):
    assert found.cost == pytest.approx(case.prices(found.routes))
    assert {route[:2] for route in found.routes} <= {route[:2] for route in case.wanted()}
    assert max(Counter(found.routes.base.tolist()).values(), default=0) <= count


def assert_exact(case, found, count):
    assert_sound(case, found, count)
    reached = case.below.copy()
    np.minimum.at(reached, found.routes.base, found.cost)
    assert found.least == pytest.approx(least_by_base(case))
    assert reached == pytest.approx(found.least)


def assert_lists_all(case):
    routes, cost, lowered = within(case.costs, case.caps, case.below, MANY, Order.DIRECTION)
    assert sorted(route[:2] for route in routes) == sorted(route[:2] for route in case.wanted())
    assert cost == pytest.approx(case.prices(routes)) and lowered == 0


@pytest.mark.parametrize("seed", range(120))
def test_every_kind_of_term(seed):
    case = random_case(seed)
    assert_exact(case, cheapest(case.costs, case.caps, case.below, 3), 3)
    assert_lists_all(case)
    assert_exact(
        case, cheapest_listed(case.costs, Routes.of(list(case.wanted()), case.costs.network), case.below, 2), 2
    )

    quick = cheapest(case.costs, case.caps, case.below, 3, width=1 + seed % 7, most_stops=2 + seed % 5)
    (assert_sound if quick.least is None else assert_exact)(case, quick, 3)


@pytest.mark.parametrize("seed", range(200, 220))
def test_the_smallest_batches_give_the_same(seed, monkeypatch):
    monkeypatch.setattr(labeling, "_CELLS", 20)
    monkeypatch.setattr(bounds, "_CELLS", 1)
    case = random_case(seed)
    assert_exact(case, cheapest(case.costs, case.caps, case.below, 3), 3)
    assert_lists_all(case)


@pytest.mark.parametrize("seed", range(40))
def test_of_orders_that_no_row_tells_apart_the_shortest_is_listed(seed):
    case = random_case(seed, ORDERLESS)
    shortest = {}
    for route in case.wanted():
        shortest[route.base, made(route)] = min(route.km, shortest.get((route.base, made(route)), math.inf))
    routes, _, _ = within(case.costs, case.caps, case.below, MANY)
    assert len(routes) == len(shortest)
    assert {(route.base, made(route)): route.km for route in routes} == pytest.approx(shortest)


@pytest.mark.parametrize("seed", range(25))
def test_of_a_tour_and_its_reverse_one_is_listed(seed):
    def tour(route):
        return route.base, made(route), min(route.stops[1:], route.stops[:0:-1])

    case = random_case(seed, (*ORDERLESS, "km", "edge"))
    routes, _, _ = within(case.costs, case.caps, case.below, MANY, Order.TOUR)
    assert Counter(map(tour, routes)) == dict.fromkeys(map(tour, case.wanted()), 1)


@pytest.mark.parametrize("seed", range(25))
def test_a_list_that_is_too_long_is_refused_or_complete_for_a_smaller_gap(seed):
    case = random_case(seed)
    most = len(case.wanted()) // 5
    assert within(case.costs, case.caps, case.below, len(case.wanted()), Order.DIRECTION) is not None
    assert (within(case.costs, case.caps, case.below, most, Order.DIRECTION) is None) == bool(case.wanted())

    routes, _, lowered = within(case.costs, case.caps, case.below, most, Order.DIRECTION, shrink=True)
    left = case._replace(below=case.below - lowered).wanted()
    assert len(routes) <= most and sorted(route[:2] for route in routes) == sorted(route[:2] for route in left)


def test_the_checkpoint_stops_a_search():
    def checkpoint():
        raise TimeoutError

    case = next(case for case in map(random_case, range(9)) if case.wanted())
    with pytest.raises(TimeoutError):
        cheapest(case.costs, case.caps, case.below, 1, checkpoint=checkpoint)
    with pytest.raises(TimeoutError):
        within(case.costs, case.caps, case.below, MANY, checkpoint=checkpoint)
