import math

import numpy as np
import pytest

from bnp import Day, InputError, Leader, Parameters, Plan
from tests.domain.village import plan, result


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: plan(workers={"a": 1.5}), r"workers\['a'\] must be a whole number, not 1.5"),
        (lambda: plan(workers={"a": -1}), "at least 0, not -1"),
        (lambda: plan(workers={1: 1, "1": 2}), "twice"),
        (lambda: plan(covered_by=["a"]), "covered_by must map"),
        (lambda: plan(leaders=[{"base": "a"}]), "Leader objects"),
        (lambda: Leader(None, ()), "base must be text"),
        (lambda: Day("aba", {}), "route must be a list"),
        (lambda: Day(("a", "a"), {"a": True}), "must be a number"),
        (lambda: Day(("a", "a"), {}, math.nan), "km must be a finite number, not NaN"),
        (lambda: result(lower_bound=math.nan), "lower_bound"),
        (lambda: result(plan={}), "must be a Plan"),
        (lambda: Parameters(speed=0), "speed must be above 0"),
        (lambda: Parameters(work_days=2.5), "whole number"),
        (lambda: Parameters(visit_hours=0.01), "limit of 48 visits"),
        (lambda: Parameters().changed(max_distanse=3), "did you mean 'max_distance'"),
    ],
)
def test_bad_forms_are_refused(build, words):
    with pytest.raises(InputError, match=words):
        build()


def test_numpy_numbers_and_lists_become_plain():
    built = Plan({np.int64(7): np.float64(2)}, {7: 7}, [Leader(7, [Day([7, 7], {7: np.int32(2)})])])
    assert built == Plan({"7": 2}, {"7": "7"}, (Leader("7", (Day(("7", "7"), {"7": 2}),)),))
    assert type(built.workers["7"]) is int


def test_costs_are_split():
    assert plan().costs(Parameters()) == pytest.approx({"workers": 70, "leaders": 120, "routes": 0.6})


def test_a_result_shows_itself_in_a_notebook():
    assert "optimal" in result()._repr_html_()
