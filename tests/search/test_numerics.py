"""Values at their limits, costs of every scale, and starts near the optimum."""

import gc
import threading

import psutil
import pytest

import bnp
from tests.samples import knotty_instance, line, random_instance
from tests.search.judging import TREE_ALONE, optimum, proved

WORKER, LEADER, KM = 17.5, 60, 0.05
COSTS = ("worker_salary", "leader_salary", "cost_per_km")


@pytest.fixture(params=[{}, TREE_ALONE], ids=["defaults", "tree alone"])
def settings(request):
    return request.param


@pytest.mark.parametrize("gaps", [(0.1, 0.2), (7.123456789012, 3.987654321098), (10 / 3, 20 / 7)])
def test_a_route_exactly_at_the_distance_limit(gaps, settings):
    km = round(2 * sum(gaps), 12)
    instance = line([100] * 3, gaps, coverage_radius=0, work_days=1, max_distance=km)
    proved(instance, 3 * WORKER + LEADER + KM * km, **settings)
    proved(instance.with_parameters(max_distance=km - 1e-8), 3 * WORKER + 2 * LEADER + KM * 2 * min(gaps), **settings)


@pytest.mark.parametrize(("speed", "hours"), [(30, 2), (33.333333333333, 2.1), (7, 2.3)])
def test_a_route_that_exactly_fills_the_day(speed, hours, settings):
    km = speed * (8 - 3 * hours)
    parameters = {"speed": speed, "visit_hours": hours, "work_days": 1, "max_distance": 100}
    proved(line([400, 100], [round(km / 2, 12)], **parameters), 3 * WORKER + LEADER + KM * km, **settings)
    proved(line([400, 100], [km / 2 + 1e-6], **parameters), 3 * WORKER + 2 * LEADER, **settings)


def test_a_community_exactly_at_the_coverage_radius(settings):
    proved(line([100, 100], [0.1 + 0.2], coverage_radius=0.3), WORKER + LEADER, **settings)
    proved(line([100, 100], [0.3 + 1e-8], coverage_radius=0.3), 2 * WORKER + LEADER + KM * 0.6, **settings)


@pytest.mark.parametrize(
    "people", [[250], [150, 100], [250 / 3] * 3, [400, 100], [62.5] * 8], ids=["one", "two", "thirds", "town", "eight"]
)
@pytest.mark.parametrize("over", [0, 1e-6, 250e-6], ids=["exactly", "a millionth of a person", "a millionth of it"])
def test_a_population_at_the_limit_or_a_millionth_over(people, over, settings):
    instance = line([people[0] + over, *people[1:]], [0] * (len(people) - 1))
    proved(instance, WORKER * (round(sum(people) / 250) + (over > 0)) + LEADER, **settings)


def test_a_tiny_population_still_takes_a_worker(settings):
    proved(line([1e-9, 1e-9, 100], [1, 5]), 2 * WORKER + LEADER + KM * 10, **settings)


@pytest.mark.parametrize("free", [COSTS[2:], COSTS[:2], COSTS], ids=["km", "people", "all"])
def test_costs_of_zero(free, settings):
    for seed in range(3):
        proved(knotty_instance(seed, 7).with_parameters(**dict.fromkeys(free, 0)), **settings)


@pytest.mark.parametrize("factor", [10_000, 0.01])
def test_scaled_costs_give_the_same_optimum_scaled(factor, settings):
    for instance in [*map(random_instance, range(5)), *(knotty_instance(seed, 7) for seed in range(3))]:
        scaled = instance.with_parameters(**{name: factor * getattr(instance.parameters, name) for name in COSTS})
        proved(scaled, None if (best := optimum(instance)) is None else factor * best, **settings)


def test_no_cost_is_so_large_that_a_plan_is_given_up(settings):
    dear = dict.fromkeys(COSTS, 1e9)
    proved(line([100, 100], [4], **dear | {"cost_per_km": 1}), 3e9 + 8, **settings)
    proved(line([1300, 100, 1300], [9, 9], work_days=1, max_distance=20, **dear), None, **settings)


@pytest.mark.parametrize("seed", range(3))
def test_a_start_that_is_already_optimal(seed, settings):
    instance = knotty_instance(seed, 7)
    first = proved(instance)
    again = proved(instance, start=first, **settings)
    assert again.objective == pytest.approx(first.objective, abs=1e-9)


@pytest.mark.parametrize("scale", [1, 10_000])
def test_a_start_a_thousandth_above_the_optimum_is_beaten(scale, settings):
    """With one leader for three communities and a visit a day, the base is best in the middle."""
    gap = 0.01 / scale
    costs = dict(zip(COSTS, (scale * WORKER, scale * LEADER, scale * KM)))
    instance = line([100] * 3, [gap, 5], coverage_radius=0, visit_hours=5, **costs)
    days = [bnp.Day(("a", "a"), {"a": 1}), *(bnp.Day(("a", stop, "a"), {stop: 1}) for stop in "bc")]
    start = bnp.Plan(dict.fromkeys("abc", 1), {name: name for name in "abc"}, [bnp.Leader("a", days)])
    best = scale * (3 * WORKER + LEADER + KM * 2 * (5 + gap))
    assert bnp.check(instance, start).cost == pytest.approx(best + 0.001, abs=1e-8)
    assert proved(instance, best, start=start, **settings).plan.leaders[0].base == "b"


@pytest.mark.long
def test_300_solves_keep_memory_flat_and_answers_the_same():
    instance = line([300, 100, 100], [2, 5], work_days=1, visit_hours=3)

    def held(solves):
        results = (bnp.solve(instance, heuristics=k % 10 == 0) for k in range(solves))
        assert {(r.status, round(r.objective, 9)) for r in results} == {("optimal", round(optimum(instance), 9))}
        gc.collect()
        return psutil.Process().memory_info().rss, len(gc.get_objects()), threading.active_count()

    (memory, objects, threads), (memory_after, objects_after, threads_after) = held(50), held(250)
    assert memory_after - memory < 20e6 and objects_after - objects < 250 and threads_after <= threads
