"""A plug-in that misbehaves never makes the solver loop, and never yields a wrong optimum."""

import itertools
import math

import numpy as np
import pytest

import bnp
from bnp.plugins import (
    branching_rule,
    children,
    each_route,
    heuristic,
    inequalities,
    leaders,
    observer,
    scorer,
    separator,
    side_constraints,
    start_heuristic,
    visits,
    workers,
)
from tests.plugins.cases import TREE, assert_optimal, bare, best, district, record

INSTANCE = district(1)


def solve(*plugins, **settings):
    """The time limit turns a loop into a failing test."""
    return bnp.solve(INSTANCE, plugins=plugins, time_limit=120, **bare() | settings)


def failure(plugin, match, **settings):
    with pytest.raises(bnp.PluginError, match=match) as caught:
        solve(plugin, **settings)
    error = caught.value
    assert error.plugin == plugin.name
    assert error.result.status == "error" and error.result.lower_bound <= best(INSTANCE)
    return error


@pytest.fixture(scope="module")
def optimal():
    return bnp.solve(INSTANCE)


@pytest.fixture(scope="module")
def poor():
    """A plan with a leader more than the optimum needs."""
    return bnp.solve(INSTANCE, plugins=[side_constraints(lambda problem: leaders() >= 4)])


@pytest.mark.parametrize(
    "plugin",
    [
        separator(lambda node: workers() >= 0),
        separator(lambda node: [leaders([]) <= 0, workers() - workers() == 0]),
        separator(lambda node: workers() >= min(node.y.sum() + 1e-9, node.problem.area_workers.sum())),
        branching_rule(lambda node: children(workers() >= 0, workers() <= 0), priority=500),
        branching_rule(lambda node: children([]), priority=500),
        branching_rule(lambda node: [leaders([]), 0 * workers()], priority=500),
        branching_rule(lambda node: itertools.repeat(leaders([]), 50), priority=500),
        separator(lambda node: None),
    ],
)
def test_cuts_and_branchings_that_keep_the_lp_solution_are_passed_over(plugin):
    result = solve(plugin)
    assert_optimal(INSTANCE, result)
    assert record(result, plugin.name).calls > 0
    assert record(result, plugin.name).made <= (plugin.kind == "separator") * result.statistics.cuts


def test_a_cut_that_creeps_forward_ends():
    @separator
    def creeping(node):
        yield leaders() >= min(node.w.sum() + 2e-4, 1)

    assert_optimal(INSTANCE, solve(creeping))


@pytest.mark.parametrize("bad", [math.nan, math.inf, 1e300])
@pytest.mark.parametrize("kind", [inequalities, side_constraints, separator])
def test_a_number_that_is_not_usable_stops_the_run(kind, bad):
    failure(kind(lambda view: bad * workers() >= 1), "not a usable number")
    failure(kind(lambda view: workers() <= bad), "not a usable number")


def test_a_nan_in_a_branching_or_a_score_stops_the_run():
    failure(branching_rule(lambda node: math.nan * leaders(), priority=500), "not a usable number")
    failure(branching_rule(lambda node: leaders() + math.nan, priority=500), "not a usable number")
    failure(scorer(lambda node, candidates: [math.nan] * len(candidates)), "not a number each")
    failure(scorer(lambda node, candidates: [1.0] * (len(candidates) + 1)), "not a number each")


@pytest.mark.parametrize(
    ("function", "match"),
    [
        (lambda route: math.nan, "no finite number"),
        (lambda route: None, "no finite number"),
        (lambda route: 7, "outside its stated range"),
        (lambda route: 1 // 0, "ZeroDivisionError"),
    ],
)
def test_a_route_function_that_fails_is_named(function, match):
    failure(inequalities(lambda problem: each_route(function, between=(0, 2)) >= 0), match)


def test_a_route_function_that_changes_its_answer_stops_the_run():
    rng = np.random.default_rng(0)
    failure(inequalities(lambda problem: each_route(lambda route: 1 + rng.random()) >= 1), "changed its answer")


@pytest.mark.parametrize(
    ("plugin", "match"),
    [
        (separator(lambda node: workers()), "no Inequality"),
        (separator(lambda node: node.y.sum() >= 1), "no Inequality"),
        (separator(lambda node: 1 <= workers() <= 99), "two inequalities"),
        (separator(lambda node: workers(99) >= 0), "numbered 0 to 5"),
        (separator(lambda node: visits(-1) >= 0), "numbered 0 to 5"),
        (separator(lambda node: workers("a") >= 0), r"problem.index\('a'\)"),
        (branching_rule(lambda node: workers() >= 1, priority=500), "no Expr"),
        (heuristic(lambda node: 3), "no Plan"),
    ],
)
def test_a_result_of_the_wrong_kind_is_explained(plugin, match):
    failure(plugin, match)


@pytest.mark.parametrize(
    "kind", [inequalities, start_heuristic, separator, branching_rule, scorer, heuristic, observer]
)
@pytest.mark.parametrize("raised", [KeyError, SystemExit])
def test_an_exception_keeps_its_traceback_and_the_best_plan(kind, raised, poor):
    def broken(*arguments):
        raise raised("oops")

    error = failure(kind(broken, priority=500), "oops", start=poor)
    assert isinstance(error.__cause__, raised)
    assert pytest.ExceptionInfo.from_exception(error.__cause__).traceback[-1].name == "broken"
    assert error.result.objective <= poor.objective + 1e-9 and bnp.check(INSTANCE, error.result).valid


def test_an_exception_at_the_very_end_claims_no_optimum():
    failure(observer(lambda event: 1 / (event.kind != "end")), "ZeroDivisionError")


@pytest.mark.parametrize("kind", [inequalities, separator])
def test_a_cut_that_the_start_plan_violates_stops_the_run(kind, optimal):
    count = len(optimal.plan.leaders)
    error = failure(kind(lambda view: leaders() >= count + 1), "cuts off the start plan", start=optimal)
    assert f"leaders() >= {count + 1}" in error.message and "Route(" in error.message
    assert error.result.objective == pytest.approx(optimal.objective)


def test_a_cut_that_a_later_plan_violates_stops_the_run(optimal):
    wrong = inequalities(lambda problem: leaders() >= len(optimal.plan.leaders) + 1, name="wrong")
    with pytest.raises(bnp.PluginError, match=r"'wrong'.*cuts off the best plan") as caught:
        solve(wrong, heuristic(lambda node: optimal.plan))
    assert caught.value.result.status == "error" and caught.value.result.lower_bound <= optimal.objective


def test_a_cut_that_keeps_some_optimum_may_cut_off_the_start(optimal, poor):
    def at_most(problem):
        yield leaders() <= len(optimal.plan.leaders)

    failure(inequalities(at_most), "keeps='some optimum'", start=poor)
    assert_optimal(INSTANCE, solve(inequalities(at_most, keeps="some optimum"), start=poor))


def test_a_branching_that_loses_the_best_plan_stops_the_run(poor):
    rule = branching_rule(lambda node: children(leaders() <= node.w.sum() - 0.1, leaders() >= 6), priority=500)
    failure(rule, "loses the best plan", start=poor)


def test_an_invalid_plan_is_dropped_with_one_warning(optimal):
    cheat = bnp.Plan(optimal.plan.workers, optimal.plan.covered_by, ())
    with pytest.warns(bnp.InputWarning, match="'cheat' gave a plan that breaks a rule") as heard:
        result = solve(heuristic(lambda node: [cheat, cheat], name="cheat"))
    assert len(heard) == 1 and record(result, "cheat").made == 0
    assert_optimal(INSTANCE, result)


def test_understated_km_do_not_make_a_plan_cheaper(optimal):
    weeks = [bnp.Leader(own.base, [bnp.Day(day.route, day.visits) for day in own.days]) for own in optimal.plan.leaders]
    plan = bnp.Plan(optimal.plan.workers, optimal.plan.covered_by, weeks)
    assert_optimal(INSTANCE, bnp.solve(INSTANCE, plugins=[start_heuristic(lambda search: plan)], **TREE))
