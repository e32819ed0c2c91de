"""The proof of the totals of workers and leaders, and the techniques that settle them."""

import math

import pytest

import bnp
from bnp.cli.summary import outcome
from bnp.io.result_format import result_from_dict, result_to_dict
from bnp.model.totals import StaffRange
from bnp.plugins import leaders, observer, side_constraints, workers
from bnp.synthetic import generate
from tests.programme.cases import fault
from tests.search.judging import assert_true, best_known

EAGER = {
    "covering.covers_tried": 1,
    "fix-totals.communities": 0,
    "full-days.after": 0,
    "full-days.gap": 0,
    "sectors.after": 0,
    "staffing.communities": 0,
    "wide-cover.after": 0,
}
"""The settings with which a small instance gets the techniques of a large one."""


def cheapest_with(instance, totals):
    @side_constraints
    def staff(problem):
        yield workers() == totals[0]
        yield leaders() == totals[1]

    return bnp.solve(instance, plugins=[staff]).objective


@pytest.mark.long
def test_the_staff_is_called_proved_only_if_a_cheapest_plan_has_it():
    """Dear km make other totals compete."""
    early = 0
    for seed in range(9):
        instance = generate(12, "towns", seed=seed).with_parameters(
            max_distance=50, cost_per_km=[0.05, 0.3, 1][seed % 3]
        )
        best = bnp.solve(instance).objective
        claims = {}

        @observer
        def listen(event, claims=claims):
            if event.staff_proved:
                claims.setdefault(event.plan.totals, event.gap)

        weak = {"settings": EAGER | {"cuts.most_rounds": 2}, "disable": ["restricted"], "finish": False}
        assert_true(instance, bnp.solve(instance, plugins=[listen], node_limit=25, **weak), best)
        for totals, gap in claims.items():
            assert cheapest_with(instance, totals) == pytest.approx(best, abs=1e-4)
            early += gap > 1e-6
    assert early >= 3


@pytest.mark.parametrize("wide", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_programmes_keep_their_optima(seed, wide):
    assert fault(seed, settings=EAGER | ({"covering.recursion_steps": 0} if wide else {})) is None


def test_the_least_salaries_of_a_range():
    p = bnp.Parameters()
    assert StaffRange(10, math.inf, 2, math.inf).least_salaries(p) == 295
    assert StaffRange(10, math.inf, 2, math.inf).least_salaries(p, other_than=(10, 2)) == 312.5
    assert StaffRange(10, 10, 2, 3).least_salaries(p, other_than=(10, 2)) == 355
    assert StaffRange(10, 12, 2, 3).least_salaries(p, other_than=(11, 2)) == 295
    assert StaffRange(10, 10, 2, 2).least_salaries(p, other_than=(10, 2)) == math.inf


@pytest.mark.long
def test_a_stopped_solve_says_that_its_staff_is_proved():
    result = bnp.solve(bnp.read("towns01"), node_limit=8, settings=EAGER)
    best = best_known("towns01", max_distance=60)
    assert (result.status, result.staff_proved) == ("node_limit", True)
    assert result.plan.totals == (best["workers"], best["leaders"])
    line = f"the staff is proved: a cheapest plan has {best['workers']} workers and {best['leaders']} leaders"
    assert line in "\n".join(outcome(result))
    assert result_from_dict(result_to_dict(result)).staff_proved


def test_a_solve_that_has_not_proved_its_staff_does_not_say_so():
    result = bnp.solve(bnp.read("district2b"), max_distance=60, root_only=True)
    assert not result.staff_proved and "staff" not in "\n".join(outcome(result))


def test_the_cuts_on_days_at_home_prove_a_leader_necessary():
    result = bnp.solve(bnp.read("towns10"), node_limit=5, heuristics=False, finish=False)
    assert result.lower_bound > 137 * 17.5 + 11 * 60


def test_staffing_finds_the_staff_that_needs_its_days_at_home():
    instance = generate(40, "towns", seed=3).with_parameters(max_distance=60, max_population=100)
    others = ["anneal", "regions", "relaxation", "restricted", "reroute"]
    without = bnp.solve(instance, node_limit=1, disable=[*others, "staffing"], finish=False)
    result = bnp.solve(instance, node_limit=1, disable=others, finish=False, settings={"staffing.communities": 0})
    assert result.objective < without.objective - 50 and result.gap < 0.015
