import math

import numpy as np
import pytest

import bnp
from bnp import Day, Leader, Plan
from tests.domain.village import COST, plan, result, village

A, FAR = plan().leaders
HOME = Day(("a", "a"), {})


def rules(subject, instance=None):
    return {violation.rule for violation in bnp.check(instance or village(), subject).violations}


def test_a_valid_plan_and_its_cost():
    for subject in plan(), result():
        verdict = bnp.check(village(), subject)
        assert verdict and verdict.cost == pytest.approx(COST)


@pytest.mark.parametrize(
    ("rule", "subject"),
    [
        ("coverage", plan(covered_by={"a": "a", "c": "c", "far": "far"})),
        ("unknown community", plan(covered_by={**plan().covered_by, "j": "a"})),
        ("unknown community", plan(Day(("a", "j", "c", "a"), {"a": 2, "c": 1, "j": 1}))),
        ("coverage radius", plan(covered_by={**plan().covered_by, "far": "a"})),
        ("worker capacity", plan(workers={"a": 1, "c": 1, "far": 1})),
        ("host without worker", plan(workers={"a": 2, "c": 0, "far": 1})),
        ("one leader", plan(leaders=(A, FAR, FAR))),
        ("leader base", plan(leaders=(A, FAR, Leader("b", ())))),
        ("work days", plan(leaders=(Leader("a", (*A.days, *[HOME] * 4)), FAR))),
        ("round trip", plan(Day(("a", "c"), {"a": 2, "c": 1}))),
        ("round trip", plan(Day(("c", "a", "c"), {"a": 2, "c": 1}))),
        ("round trip", plan(leaders=(Leader("a", (*A.days, Day((), {}))), FAR))),
        ("repeated stop", plan(Day(("a", "c", "c", "a"), {"a": 2, "c": 1}))),
        ("repeated stop", plan(Day(("a", "c", "a", "a"), {"a": 2, "c": 1}))),
        ("stop without visit", plan(Day(("a", "b", "c", "a"), {"a": 2, "c": 1}))),
        ("visit off route", plan(Day(("a", "a"), {"a": 2, "c": 1}))),
        ("route length", plan(leaders=(Leader("a", (*A.days, Day(("a", "far", "a"), {"far": 1}))),))),
        ("day length", plan(Day(("a", "c", "a"), {"a": 3, "c": 1}))),
        ("stated km", plan(Day(("a", "c", "a"), {"a": 2, "c": 1}, 11.9))),
        ("supervision", plan(Day(("a", "c", "a"), {"a": 1, "c": 1}))),
        ("objective", result(objective=COST + 0.001, status="time_limit")),
        ("objective", result(objective=None)),
        ("lower bound", result(lower_bound=COST + 0.001)),
        ("status", result(lower_bound=COST - 0.001)),
        ("status", result(status="infeasible")),
        ("status", result(status="Optimal ", lower_bound=0)),
        ("missing plan", result(plan=None, objective=None, status="time_limit")),
    ],
)
def test_each_rule_is_named_alone(rule, subject):
    assert rules(subject) == {rule}


def test_all_broken_rules_are_listed():
    assert rules(Plan({"b": 1}, {"a": "b"}, ())) == {"coverage", "host size", "worker capacity", "supervision"}


def test_counts_changed_after_validation_are_caught():
    changed = plan()
    changed.workers.update(b=-1)
    assert rules(changed) == {"whole numbers"}


def test_surplus_visits_and_idle_days_are_legal():
    extra = Day(("a", "b", "a"), {"b": 2})
    assert not rules(plan(leaders=(Leader("a", (*A.days, extra, HOME)), FAR)))


def test_a_host_need_not_cover_itself():
    instance = bnp.Instance.from_arrays([100, 100], [[0, 1], [1, 0]])
    day = Day(("0", "1", "0"), {"0": 1, "1": 1})
    assert not rules(Plan({"0": 1, "1": 1}, {"0": "1", "1": "0"}, (Leader("0", (day,)),)), instance)


def test_a_result_is_checked_under_its_own_parameters():
    assert rules(plan(), village(max_distance=10)) == {"route length"}
    assert not rules(result(), village(max_distance=10))
    assert rules(result(parameters={"max_distance": 10})) == {"route length"}


@pytest.mark.parametrize(
    ("name", "limit", "rule"),
    [("max_distance", 12, "route length"), ("day_hours", 6.4, "day length"), ("coverage_radius", 2, "coverage radius")],
)
def test_limits_are_inclusive_within_a_billionth(name, limit, rule):
    assert not rules(plan(), village(**{name: limit}))
    assert not rules(plan(), village(**{name: limit - 1e-9}))
    assert rules(plan(), village(**{name: limit - 3e-9})) == {rule}


@pytest.mark.parametrize(
    ("people", "workers", "valid"),
    [(250, 1, True), (250.0000002, 1, True), (250.000001, 1, False), (1000.000001, 4, False)],
)
def test_a_millionth_of_a_person_counts(people, workers, valid):
    leader = Leader("0", (Day(("0", "0"), {"0": workers}),))
    instance = bnp.Instance.from_arrays([people], [[0]])
    assert bnp.check(instance, Plan({"0": workers}, {"0": "0"}, (leader,))).valid is valid


def test_a_route_between_unjoined_communities_has_no_cost():
    instance = bnp.Instance.from_arrays([1, 1], [[0, np.inf], [np.inf, 0]], parameters={"cost_per_km": 0})
    leader = Leader("0", (Day(("0", "1", "0"), {"0": 1, "1": 1}),))
    verdict = bnp.check(instance, Plan({"0": 1, "1": 1}, {"0": "0", "1": "1"}, (leader,)))
    assert verdict.cost == math.inf and "no road" in str(verdict.violations[0])


def test_wrong_arguments():
    with pytest.raises(bnp.InputError, match="Instance first"):
        bnp.check(plan(), village())
    with pytest.raises(bnp.InputError, match="Plan or a Result"):
        bnp.check(village(), "result.json")
