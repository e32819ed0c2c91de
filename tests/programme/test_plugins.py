"""What plug-ins must declare, and what they see of seasons."""

import pickle
from dataclasses import replace

import pytest

import bnp
from bnp import Community, Season
from bnp.plugins import (
    based,
    branching_rule,
    each_route,
    edge,
    extra_cost,
    floor,
    heuristic,
    hours,
    inequalities,
    km,
    leaders,
    observer,
    pricing_heuristic,
    separator,
    side_constraints,
    start_heuristic,
    visits,
    workers,
)
from tests.samples import line

PLAIN = line([100, 100], [6])
YEAR = replace(PLAIN, seasons=[Season("dry", 0.75), Season("wet", 0.25, 12, matrix=[[0, 9], [9, 0]])])
FEATURES = {
    "staff": replace(PLAIN, communities=[Community("a", 100, min_workers=2), Community("b", 100)]),
    "clinics": replace(PLAIN, communities=[Community("a", 100, clinic=True), Community("b", 100)]),
    "budget": PLAIN.with_parameters(budget=80),
    "seasons": YEAR,
}


@pytest.mark.parametrize("feature", FEATURES)
@pytest.mark.parametrize("kind", [inequalities, separator, branching_rule, side_constraints, extra_cost, heuristic])
def test_a_plug_in_is_refused_unless_it_knows_the_feature(kind, feature):
    others = [other for other in FEATURES if other != feature]
    with pytest.raises(bnp.InputError, match=f"'mine' may be wrong for a problem with {feature},.* declare knows="):
        bnp.solve(FEATURES[feature], plugins=[kind(lambda _: None, name="mine", knows=others)])
    plugins = [kind(lambda _: None, name="mine", knows=feature), observer(lambda event: None)]
    assert bnp.solve(FEATURES[feature], plugins=plugins).status == "optimal"


class Mine:
    knows = ("budget",)

    def inequalities(self, problem):
        return leaders() <= workers()


def test_a_class_declares_by_an_attribute_and_a_misspelt_feature_is_named():
    assert bnp.solve(FEATURES["budget"], plugins=[Mine]).objective == 100
    assert pickle.loads(pickle.dumps(inequalities(Mine))).knows == ("budget",)
    with pytest.raises(ValueError, match=r"knows takes some of 'staff', .*not \('clinic',\)"):
        separator(lambda node: None, knows="clinic")


def constrained(rule):
    return bnp.solve(YEAR, plugins=[side_constraints(rule, name="mine", knows="seasons")])


@pytest.mark.parametrize(
    ("rule", "count"),
    [
        (lambda problem: km() <= 18, 1),
        (lambda problem: km() <= 17, 2),
        (lambda problem: [km() <= 17] * (problem.season == "dry"), 1),
        (lambda problem: hours() <= 5.4, 2),
        (lambda problem: [hours() <= 4.4] * (problem.season == "dry"), 1),
        (lambda problem: edge(0, 1) <= 0, 2),
        (lambda problem: [based() >= 2, floor((visits(0) + 2) / 2) <= 2], 1),
        (lambda problem: each_route(lambda route: max(route.stops) + route.km, between=(0, 99)) <= 19, 1),
        (lambda problem: each_route(lambda route: max(route.stops) + route.km, between=(0, 99)) <= 17.5, 2),
    ],
)
def test_a_side_constraint_holds_in_each_season(rule, count):
    result = constrained(rule)
    assert (result.status, len(result.plan.leaders)) == ("optimal", count)


def test_a_number_beyond_the_communities_is_no_other_seasons():
    with pytest.raises(bnp.PluginError, match="numbered 0 to 1"):
        constrained(lambda problem: visits(2) >= 1)


def test_a_cost_is_the_mean_over_the_seasons():
    result = bnp.solve(YEAR, plugins=[extra_cost(lambda problem: hours() + 1, name="wage", knows="seasons")])
    assert result.extra_costs == {"wage": pytest.approx(0.75 * 4.4 + 0.25 * 5.5 + 1)}
    assert result.plan.km == 0.75 * 12 + 0.25 * 18 and bnp.check(YEAR, result).valid


def test_a_node_shows_one_season_and_has_the_others():
    node = bnp.root(YEAR)
    assert node.problem.season == "wet" and [view.problem.season for view in node.seasons] == ["dry", "wet"]
    for view, ridden, speed in zip(node.seasons, (12, 18), (30, 12)):
        assert view.problem.parameters.speed == speed and view.flow.sum(axis=0) == pytest.approx(node.y)
        assert view.value(km()) == pytest.approx(sum(route.km * days for route, days in view.routes.items()))
        assert view.value(km()) == pytest.approx(ridden * view.value(edge(0, 1)) / 2) and view.value(km()) > 0
        assert [view.reduced_cost(route) for route in view.routes] == pytest.approx([0] * len(view.routes), abs=1e-7)


def test_heuristics_give_routes_for_each_season():
    @start_heuristic(knows="seasons")
    def apart(search):
        dry, wet = search.problem.seasons
        return search.problem.plan([0, 1], {"dry": [dry.route(0, [0, 1])], "wet": [wet.route(0, [j]) for j in (0, 1)]})

    together = pricing_heuristic(lambda node: node.problem.route(1, [0, 1]), name="together", knows="seasons")
    result = bnp.solve(YEAR, plugins=[apart, together], heuristics=False)
    made = {record.name: record.made for record in result.statistics.plugins}
    assert (result.status, made["apart"]) == ("optimal", 1) and made["together"] in (1, 2)
    assert [len(week.leaders[0].days) for week in result.plan.weeks().values()] == [1, 2]
