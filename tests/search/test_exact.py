"""The solver against brute force, the paper's model and the best known values."""

from pathlib import Path

import pytest

import bnp
from tests.samples import knotty_instance, line, random_instance
from tests.search.judging import TREE_ALONE, best_known, built_in, optimum, proved

SETTINGS = {
    "tree alone": TREE_ALONE,
    "no heuristics": {"heuristics": False},
    "no listing": {"disable": ["listing"]},
    "no fixing": {"disable": ["fixing"], "finish": False},
    "no techniques": {"disable": ["listing", "fixing", "parts"], "finish": False},
    "no cuts": {"disable": built_in("separator", "inequalities"), "finish": False},
    "last rule alone": {"disable": built_in("branching_rule"), **TREE_ALONE},
    "most fractional": {"scorer": "fractional", **TREE_ALONE},
    "pseudo-costs": {"scorer": "pseudo-cost", **TREE_ALONE},
}


@pytest.mark.parametrize("seed", range(60))
def test_the_defaults(seed):
    proved(random_instance(seed))


@pytest.mark.parametrize("seed", range(6))
def test_the_defaults_where_the_root_does_not_suffice(seed):
    proved(knotty_instance(seed))


@pytest.mark.parametrize("name", SETTINGS)
@pytest.mark.long
def test_each_step_can_be_left_out(name):
    first = 10 * list(SETTINGS).index(name)
    instances = [*map(random_instance, range(first, first + 10)), *(knotty_instance(seed, 7) for seed in range(3))]
    results = [proved(instance, **SETTINGS[name]) for instance in instances]
    if SETTINGS[name].get("finish") is False:
        assert max(result.statistics.nodes for result in results) > 1


@pytest.mark.parametrize("settings", [{}, TREE_ALONE | {"disable": ["parts"]}], ids=["defaults", "tree alone"])
def test_towns_that_the_leaders_can_barely_visit(settings):
    instances = [
        line(people, [gap] * 2, work_days=1, max_distance=20)
        for people in ([1000, 100, 100], [1500, 100, 100], [1300, 100, 1000], [1300, 100, 1300], [100, 2100, 100])
        for gap in (2, 9)
    ]
    assert {proved(instance, **settings).status for instance in instances} == {"optimal", "infeasible"}


def test_the_brute_force_on_a_case_worked_by_hand():
    """a covers b with two workers and c has one; one day of 18 km makes the three visits."""
    assert optimum(line([300, 150, 80], [2, 7], work_days=1)) == pytest.approx(3 * 17.5 + 60 + 0.05 * 18)
    assert optimum(line([4001], [])) is None


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.long
def test_against_the_papers_model(seed):
    instance = knotty_instance(seed, 12).with_parameters(max_distance=18, coverage_radius=3, visit_hours=2)
    reference = bnp.solve(instance, method="paper")
    assert reference.status == "optimal"
    proved(instance, reference.objective)


@pytest.mark.parametrize(("name", "distance"), [("district1a", 30), ("district2a", 30), ("district2a", 60)])
def test_a_district_is_proved_with_few_of_its_routes(name, distance):
    known = best_known(name, max_distance=distance)
    result = bnp.solve(bnp.read(name), max_distance=distance, time_limit=120)
    assert (result.status, result.objective) == ("optimal", pytest.approx(known["upper"], abs=1e-3))
    assert 0 < result.statistics.columns < known["routes"] / (4 if distance == 60 else 1)


def test_the_same_seed_gives_the_same_run():
    first, second = (bnp.solve(knotty_instance(1), seed=7) for _ in range(2))
    assert first.plan == second.plan
    assert (first.statistics.nodes, first.statistics.columns) == (second.statistics.nodes, second.statistics.columns)


@pytest.mark.parametrize("limit", [{"max_distance": 0}, {"speed": 1e-4}])
@pytest.mark.parametrize("seed", range(8))
def test_leaders_who_cannot_leave_home(seed, limit):
    proved(random_instance(seed).with_parameters(**limit), **TREE_ALONE)


def test_a_town_whose_leader_only_works_at_home():
    proved(line([3900, 200, 150], [1, 1], max_distance=0), **TREE_ALONE)


def test_a_small_instance_without_a_plan_does_not_stall():
    instance = bnp.read(Path(__file__).with_name("no_plan.json"))
    assert bnp.solve(instance, node_limit=40).status == "infeasible"


def test_a_tight_cover_does_not_stall_the_tree():
    result = bnp.solve(bnp.read(Path(__file__).with_name("tight_cover.json")), finish=False, node_limit=40)
    assert (result.status, result.objective) == ("optimal", pytest.approx(1000))
