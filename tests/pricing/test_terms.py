"""A column's coefficients and its reduced cost are worked out apart, and must both follow the definitions."""

import numpy as np
import pytest

from pricing.arrays import best_of_group, least_of_group, pack
from pricing.function import Function, FunctionError
from pricing.network import Layer
from pricing.routes import Route, Routes
from tests.pricing.enumeration import random_case, stacked_case, value


@pytest.mark.parametrize("seed", range(300, 340))
@pytest.mark.parametrize("drawn", [random_case, stacked_case])
def test_coefficients_ranges_and_reduced_costs(drawn, seed):
    case = drawn(seed)
    network, terms = case.costs.network, case.terms
    listed = list(case.priced)[:: 1 + len(case.priced) // 200]
    routes = Routes.of(listed, network)
    assert list(routes) == listed
    assert case.costs.of(routes) == pytest.approx(case.prices(listed))

    expected = np.array([[value(term, route) for term in terms] for route in listed], float)
    route, term, coefficient = case.table.entries(routes)
    found = np.zeros_like(expected)
    found[route, term] = coefficient
    np.testing.assert_allclose(found, expected, atol=1e-9)
    for term, column in zip(terms, expected.T):
        low, high = term.span(network)
        own = column if term.bases is None else column[np.isin(routes.base, list(term.bases))]
        assert ((low <= own) & (own <= high)).all()
        np.testing.assert_allclose(term.values(routes, network), column, atol=1e-9)


@pytest.mark.parametrize("seed", range(10))
def test_a_table_of_several_layers_keeps_its_numbers_when_terms_come_and_go(seed):
    case = stacked_case(seed)
    routes, count = Routes.of(list(case.priced)[:200], case.costs.network), len(case.terms)
    kept = np.arange(1, 2 * count, 3)
    route, term, coefficient = case.table.joined(case.table).only(kept).entries(routes)
    found = np.zeros((len(routes), len(kept)))
    found[route, term] = coefficient
    np.testing.assert_allclose(found, [[value(case.terms[k % count], r) for k in kept] for r in routes], atol=1e-9)


@pytest.mark.parametrize(
    ("answers", "words"),
    [
        ([np.nan], "no finite number"),
        (["1"], "no finite number"),
        ([3], "outside its stated range"),
        ([0, 1], "changed"),
    ],
)
def test_a_route_function_that_would_spoil_a_bound_is_refused(answers, words):
    network = Layer(np.zeros((1, 1)), np.ones(3))
    routes, given = Routes.of([Route((0,), (1,), 0.0)], network), iter(answers)
    term = Function(lambda route: next(given), 0, 1)
    with pytest.raises(FunctionError, match=words):
        for _ in answers:
            term.values(routes, network)


def test_rows_that_differ_only_beyond_the_first_word_are_not_merged():
    columns = np.full((4, 30), 5000)
    columns[1, -1] = columns[3, -1] = 4999
    assert best_of_group(pack(columns, 5000), np.array([2.0, 1.0, 0.0, 3.0])).tolist() == [2, 1, 2, 1]


def test_the_least_of_each_group():
    group, cost = np.array([40_000, 7, 7, 40_000, 7, 0]), np.array([2.0, 5.0, 1.0, 1.0, 3.0, 9.0])
    assert least_of_group(group, cost, 2).tolist() == [5, 2, 4, 3, 0]
