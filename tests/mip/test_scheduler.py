"""A user's own HiGHS models and ours, on the same thread."""

from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest

import bnp
from bnp import mip
from bnp.mip.growing import Growing
from bnp.plugins import separator, side_constraints
from tests.samples import line

VILLAGES = line([300, 100, 240, 40], [2, 6, 1])


def knapsack():
    rng = np.random.default_rng(0)
    return rng.integers(20, 60, 25), rng.integers(20, 60, 25)


def theirs(threads, meanwhile=None):
    """The optimum of a user's model, whose callback may call us."""
    solver, (gain, weight) = highspy.Highs(), knapsack()
    solver.silent()
    solver.setOptionValue("threads", threads)
    chosen = solver.addBinaries(len(gain))
    solver.addConstr((weight * chosen).sum() <= 400)
    if meanwhile is not None:
        solver.cbMipImprovingSolution.subscribe(lambda event: meanwhile())
    solver.maximize((gain * chosen).sum())
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return round(solver.getObjectiveValue())


def ours():
    program, (gain, weight) = mip.Program(), knapsack()
    program.put(program.rows(-np.inf, 400), program.columns(-gain, 0, 1), weight)
    return round(-mip.solve(program).bound)


def on_a_new_thread(work):
    """So that no scheduler of a test is left to the next."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(work).result()


@pytest.mark.parametrize("threads", [0, 1, 2, 3])
def test_they_take_turns(threads):
    def turns():
        lp = Growing()
        lp.columns(np.ones(1), 2, 5)
        return ours(), theirs(threads), ours(), theirs(threads), lp.solve().cost, theirs(threads)

    best = ours()
    assert on_a_new_thread(turns) == (best, best, best, best, 2, best)


@pytest.mark.parametrize("threads", [1, 2])
def test_ours_runs_inside_a_callback_of_theirs(threads):
    inner = []
    outer = on_a_new_thread(lambda: theirs(threads, lambda: inner.append(ours())))
    assert set(inner) == {outer}


@pytest.mark.parametrize("inline", [False, True])
@pytest.mark.parametrize("kind", [side_constraints, separator])
def test_a_plug_in_with_a_model_of_its_own_changes_nothing(kind, inline):
    answers = []
    own = kind(lambda _: answers.append(theirs(2)), name="own")
    settings = {"plugin_options": {"uncertain.growth": 0.3}, "inline": inline}
    alone = bnp.solve(VILLAGES, plugins=["bnp.variants.uncertain"], **settings)
    beside = on_a_new_thread(lambda: bnp.solve(VILLAGES, plugins=[own, "bnp.variants.uncertain"], **settings))
    assert (beside.status, beside.objective) == ("optimal", alone.objective)
    assert set(answers) == {ours()}
