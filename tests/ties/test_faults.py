"""Inputs on which a solver's tolerance, the cap on workers or a late variable can give a false claim.

The right values come from a separate MIP over every route, with loads in exact fractions and no cap on workers.
"""

from pathlib import Path

import pytest

import bnp
from tests.search.judging import TREE_ALONE, proved

FAULTS = Path(__file__).parent / "faults"
NEAR_WHOLE = {
    "near_whole_decimal": 411.229,
    "near_whole_large": 200.498,
    "near_whole_home_days": 182.9175,
    "old_highs": 182.609,
}
both = pytest.mark.parametrize("settings", [{}, TREE_ALONE], ids=["defaults", "tree alone"])


@both
@pytest.mark.parametrize("name", NEAR_WHOLE)
def test_loads_near_a_whole_number_of_workers(name, settings):
    proved(bnp.read(FAULTS / f"{name}.json"), NEAR_WHOLE[name], **settings)


@pytest.mark.parametrize("method", ["paper", "two-step"])
@pytest.mark.parametrize("name", NEAR_WHOLE)
@pytest.mark.long
def test_the_methods_of_the_paper_claim_nothing_false_of_them(name, method):
    result = bnp.solve(bnp.read(FAULTS / f"{name}.json"), method=method, time_limit=2)
    assert result.status != "infeasible" and result.lower_bound <= NEAR_WHOLE[name] + 1e-4


@both
@pytest.mark.parametrize(
    ("name", "plugin", "best"),
    [
        ("two_places", "together", 130.8),
        ("two_places", "together_or_leaders", 130.8),
        ("two_places", "inner_at", 131.2),
        ("fewer_km", "fewer_km", 184.03),
        ("late_binding", "late_binding", 361.2),
    ],
)
def test_with_a_plug_in(name, plugin, best, settings):
    proved(bnp.read(FAULTS / f"{name}.json"), best, plugins=[FAULTS / f"{plugin}.py"], **settings)


JUNIORS = {"junior.salary": 2970000, "junior.max_population": 120}
COST_WITH_JUNIORS = 25924683.2746
"""Six workers, of whom three are juniors, a leader, and 17.62 km."""


@both
def test_a_redundant_equation_on_millions_rules_out_no_plan(settings):
    result = proved(bnp.read(FAULTS / "shares.json"), 10196588, plugins=[FAULTS / "shares.py"], **settings)
    assert result.variables == pytest.approx({"donor": 7137611.6, "state": 3058976.4}, abs=1e-7)


@both
def test_a_whole_variable_may_use_up_a_fund_of_millions_to_the_cent(settings):
    result = proved(bnp.read(FAULTS / "kits.json"), -8, plugins=[FAULTS / "kits.py"], **settings)
    assert result.variables == {"kits": 8}


@both
def test_a_budget_of_millions_that_is_just_the_cost_of_a_plan_with_juniors(settings):
    instance, settings = bnp.read(FAULTS / "juniors.json"), settings | {"plugin_options": JUNIORS}
    result = proved(instance, 0, plugins=["bnp.variants.junior"], budget=COST_WITH_JUNIORS, **settings)
    assert result.cost == pytest.approx(COST_WITH_JUNIORS, abs=1e-6)
    proved(instance, 350, plugins=["bnp.variants.junior"], budget=COST_WITH_JUNIORS - 1e-4, **settings)


@both
def test_a_most_cost_of_millions_that_is_just_the_cost_of_a_plan_with_juniors(settings):
    instance, plugins = bnp.read(FAULTS / "juniors.json"), ["bnp.variants.junior", "bnp.variants.fair"]
    at, below = (JUNIORS | {"fair.most_cost": COST_WITH_JUNIORS - hair} for hair in (0, 1e-4))
    result = proved(instance, 6 * 2 + 17.62 / 30, plugins=plugins, plugin_options=at, **settings)
    assert result.cost == pytest.approx(COST_WITH_JUNIORS, abs=1e-6)
    proved(instance, None, plugins=plugins, plugin_options=below, **settings)


@both
def test_a_city_beyond_the_budget_is_left_uncovered(settings):
    result = proved(bnp.read(FAULTS / "city.json"), 20056999.93, budget=100, **settings)
    assert result.cost == pytest.approx(95.5)


@both
def test_an_area_is_not_charged_for_a_senior_whose_salary_a_solver_would_overlook(settings):
    """Three juniors, who are not paid, cover all. One senior would break the budget."""
    places = [bnp.Community("a", 125), bnp.Community("b", 72.68, min_workers=1, max_workers=5, leader=True)]
    money = {"worker_salary": 1e-7, "leader_salary": 0.1920039, "cost_per_km": 0, "budget": 0.1920039}
    instance = bnp.Instance(places, matrix=[[0, 5], [5, 0]], parameters=money)
    options = {"junior.salary": 0, "junior.max_population": 100}
    proved(instance, 0, plugins=["bnp.variants.junior"], plugin_options=options, **settings)
