"""`cutoff`: only plans below it are looked for, and nothing is claimed of the others."""

import pytest

import bnp
from tests.plugins.cases import best, district
from tests.programme.cases import programme
from tests.samples import knotty_instance, line
from tests.search.judging import BRANCHING_ALONE, TREE_ALONE, assert_true, optimum, proved
from tests.search.test_parts import DEEP, SEEDS, islands

KNOTTY = knotty_instance(3, 7)


@pytest.mark.parametrize("settings", [{}, {"heuristics": False}, TREE_ALONE, BRANCHING_ALONE])
@pytest.mark.parametrize("below", [0.01, 3, 1000])
@pytest.mark.parametrize("seed", [3, 7, 8])
def test_below_the_optimum(seed, below, settings):
    instance = knotty_instance(seed, 7)
    cutoff = optimum(instance) - below
    result = bnp.solve(instance, cutoff=cutoff, **settings)
    assert result.status == "cutoff" and result.lower_bound >= cutoff and "no plan lies below" in result.message
    assert_true(instance, result, optimum(instance))
    assert not result.staff_proved or result.objective - result.lower_bound <= 1e-4


@pytest.mark.parametrize("settings", [{}, {"heuristics": False}, BRANCHING_ALONE])
def test_above_the_optimum(settings):
    proved(KNOTTY, cutoff=optimum(KNOTTY) + 0.001, **settings)


def test_it_prunes():
    nodes = [
        bnp.solve(KNOTTY, cutoff=cutoff, **BRANCHING_ALONE).statistics.nodes for cutoff in (None, optimum(KNOTTY) - 1)
    ]
    assert nodes[1] < nodes[0]


def test_components():
    least = sum(best(district(seed)) for seed in SEEDS)
    assert [bnp.solve(islands(), cutoff=least + step, **DEEP).status for step in (-0.01, 0.01)] == ["cutoff", "optimal"]


def test_under_a_budget_it_counts_people():
    instances = (programme(seed, 5) for seed in range(64))
    instance, whole = next((i, r) for i in instances if i.parameters.budget and (r := bnp.solve(i)).objective)
    below, above = (bnp.solve(instance, cutoff=whole.objective + step) for step in (-0.5, 0.5))
    assert (below.status, above.status) == ("cutoff", "optimal") and above.cost == pytest.approx(whole.cost)


def test_no_plan_at_all():
    assert bnp.solve(line([100_000], []), cutoff=1e9).status == "infeasible"


def test_a_checkpoint_takes_a_lower_cutoff_and_refuses_a_higher(tmp_path):
    def solve(cutoff, **more):
        return bnp.solve(KNOTTY, checkpoint=tmp_path / "c", cutoff=cutoff, **BRANCHING_ALONE | more)

    least = optimum(KNOTTY)
    first = solve(least + 50, node_limit=2)
    assert solve(1).lower_bound == first.lower_bound
    assert solve(least - 0.5).status == solve(least - 0.5).status == "cutoff"
    for cutoff in (least + 1, None):
        with pytest.raises(bnp.InputError, match="only the plans below its cutoff"):
            solve(cutoff)


def test_a_plan_below_the_cutoff_frees_a_checkpoint_of_it(tmp_path):
    bnp.solve(KNOTTY, checkpoint=tmp_path / "c", cutoff=optimum(KNOTTY) + 1, **BRANCHING_ALONE)
    assert bnp.solve(KNOTTY, checkpoint=tmp_path / "c", **BRANCHING_ALONE).status == "optimal"
