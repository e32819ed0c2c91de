"""`bnp.mip` on its own."""

import math

import numpy as np
import pytest

from bnp.mip import Effort, Program, solve

both = pytest.mark.parametrize("solver", ["highs", "scip"])


def knapsack(whole=True):
    program = Program()
    program.put(program.rows(-np.inf, 10), program.columns([-10, -7, -6], 0, 1, whole), [6, 5, 5])
    return program


@both
@pytest.mark.parametrize(("whole", "values", "cost"), [(True, [0, 1, 1], -13), (False, [1, 0.8, 0], -15.6)])
def test_a_mip_and_its_lp(solver, whole, values, cost):
    outcome = solve(knapsack(whole), solver=solver)
    assert outcome.finished and outcome.values == pytest.approx(values) and outcome.bound == pytest.approx(cost)


@both
def test_an_unbounded_program_and_one_out_of_time_prove_nothing(solver):
    program = Program()
    program.columns(-1, 0, np.inf)
    for outcome in solve(program, solver=solver), solve(knapsack(), Effort(seconds=0), solver):
        assert (outcome.bound, outcome.finished) == (-math.inf, False)


@both
def test_empty_and_free_rows_and_an_empty_program(solver):
    program = knapsack()
    program.put(program.rows(-np.inf, np.inf), [], 1)
    assert solve(program, solver=solver).bound == -13
    program.rows(1, 2)
    assert solve(program, solver=solver).bound == math.inf
    assert solve(Program(), solver=solver).bound <= 0


@both
@pytest.mark.parametrize(
    ("entry", "effort", "words"),
    [
        ((1, 0, 1), Effort(), "number of a row, of which the program has 1"),
        ((0, -1, 1), Effort(), "number of a column"),
        ((0, 0.5, 1), Effort(), "number of a column"),
        ((0, 0, math.nan), Effort(), "not finite"),
        ((0, 0, 1), Effort(start=np.zeros(2)), "start needs a value for each of the 3 columns"),
        ((0, 0, 1), Effort(tuning={"speed": 9}), "speed"),
    ],
)
def test_bad_input_is_named(solver, entry, effort, words):
    program = knapsack()
    program.put(*entry)
    with pytest.raises(ValueError, match=words):
        solve(program, effort, solver)


def test_an_unknown_solver():
    with pytest.raises(ValueError, match="did you mean 'highs'"):
        solve(knapsack(), solver="high")
