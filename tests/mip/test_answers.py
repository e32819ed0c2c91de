"""What is believed of a solver's answer."""

import math

import numpy as np
import pytest

from bnp.mip import Effort, Outcome, Program, solve
from bnp.mip.matrix import believed, matrix_of

both = pytest.mark.parametrize("solver", ["highs", "scip"])


def at_least(need, each=1.0):
    """The fewest whole things of size `each` that make up `need`, at 2 apiece."""
    program = Program()
    program.put(program.rows(need, np.inf), program.columns(2.0, 0, 9), each)
    return program


def solved(solver, program, **effort):
    return solve(program, Effort(**effort), solver)


@both
@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
@pytest.mark.parametrize(("more", "things"), [(-1e-9, 3), (0, 3), (1e-9, 4), (1e-6, 4)])
def test_a_row_means_the_same_at_every_scale(solver, scale, more, things):
    outcome = solved(solver, at_least((3 + more) * scale, scale))
    assert (outcome.values.tolist(), outcome.bound, outcome.finished) == ([things], 2 * things, True)


@both
def test_no_solution_proves_the_cutoff_and_no_more(solver):
    for program, cutoff in (at_least(3), 5), (at_least(10), 50), (at_least(10), math.inf):
        outcome = solved(solver, program, cutoff=cutoff)
        assert (outcome.values, outcome.bound, outcome.finished) == (None, cutoff, True)


@both
def test_rounding_inward_proves_nothing(solver):
    outcome = solved(solver, at_least(3), inward=True)
    assert (outcome.values.tolist(), outcome.bound) == ([3], -math.inf)


@pytest.mark.parametrize(
    ("said", "start"),
    [(Outcome(np.array([2.0]), 4, True), None), (Outcome(None, math.inf, True), np.array([5.0]))],
    ids=["a solution that breaks a row", "a bound above the start"],
)
def test_an_answer_that_contradicts_the_program_proves_nothing(said, start):
    program = at_least(3)
    assert believed(said, program, matrix_of(program), Effort(start=start)) == Outcome(None, -math.inf, False)


def test_no_bound_is_above_the_solution():
    program = at_least(3)
    assert believed(Outcome(np.array([3.0]), 8, True), program, matrix_of(program), Effort()).bound == 6


@both
def test_a_solution_just_below_the_cutoff_is_found_however_large_its_costs(solver):
    program = at_least(3)
    program.cost[:] = 1e4
    tuning = {"presolving/maxrounds": 0} if solver == "scip" else {}
    assert solved(solver, program, cutoff=3e4 + 1e-3, tuning=tuning).bound == 3e4
