import math
from dataclasses import replace

import pytest

import bnp
from bnp import Day, InputError, Leader, Plan
from bnp.mip import scip
from bnp.mip.matrix import matrix_of
from bnp.paper.plans import trimmed
from bnp.solver import execute, prepare
from bnp.synthetic import generate
from tests.paper.small import brute_force, line, scattered

both = pytest.mark.parametrize("method", ["paper", "two-step"])


def optimum(instance, **settings):
    result = bnp.solve(instance, method="paper", **settings)
    assert result.status == "optimal" and bnp.check(instance, result)
    return result.objective


@both
def test_the_tolerance_on_loads_counts_for_each_host(method):
    instance = bnp.Instance.from_arrays([250 * (1 + 8e-10)] * 3, [[0] * 3] * 3)
    result = bnp.solve(instance, method=method)
    assert result.lower_bound <= result.objective == pytest.approx(3 * 17.5 + 60)


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.long
def test_both_methods_against_brute_force(seed):
    instance = scattered(seed)
    best, heuristic = brute_force(instance), bnp.solve(instance, method="two-step")
    if best == math.inf:
        assert bnp.solve(instance, method="paper").status == "infeasible"
    else:
        assert optimum(instance) == pytest.approx(best, abs=1e-6)
    assert heuristic.lower_bound <= best + 1e-6
    if heuristic.plan is None:
        assert heuristic.status == "no_plan"
    else:
        assert bnp.check(instance, heuristic) and heuristic.objective >= best - 1e-6
        assert heuristic.status == ("optimal" if heuristic.objective <= heuristic.lower_bound + 1e-4 else "feasible")


@both
@pytest.mark.parametrize(
    ("people", "workers"),
    [
        ([250], 1),
        ([250.000001], 2),
        ([1e-9], 1),
        ([150, 100], 1),
        ([150, 100.000001], 2),
        ([83.4, 83.3, 83.3], 1),
        ([300, 100.000001, 100], 3),
    ],
)
def test_a_population_at_the_limit_or_a_millionth_over(method, people, workers):
    result = bnp.solve(line(people, [0.5, 0.5]), method=method, cost_per_km=0)
    assert (result.status, result.objective) == ("optimal", 17.5 * workers + 60)


@pytest.mark.parametrize(
    ("km", "limits", "leaders"),
    [
        (15, {}, 1),
        (15.000001, {}, 2),
        (10.123456789012, {"max_distance": 20.246913578024}, 1),
        (15, {"day_hours": 3}, 1),
        (15, {"day_hours": 2.999999}, 2),
    ],
)
def test_a_route_exactly_at_its_limits(km, limits, leaders):
    cost = 35 + 60 * leaders + (0.1 * km if leaders == 1 else 0)
    assert optimum(line([100, 100], [km], **limits)) == pytest.approx(cost)


@pytest.mark.parametrize("seed", range(4))
def test_costs_times_ten_thousand_scale_the_optimum(seed):
    instance, costs = scattered(seed, 6), {"worker_salary": 17.5, "leader_salary": 60, "cost_per_km": 0.05}
    scaled = optimum(instance, work_days=4, **{name: 1e4 * cost for name, cost in costs.items()})
    assert scaled == pytest.approx(1e4 * optimum(instance, work_days=4, **costs), abs=1e-4)


@pytest.mark.parametrize("instance", [line([5000, 50], [40]), line([50], [], visit_hours=9)])
def test_only_the_exact_method_says_infeasible(instance):
    assert bnp.solve(instance, method="paper").status == "infeasible"
    assert bnp.solve(instance, method="two-step").status == "no_plan"


def test_two_step_misses_a_plan_that_needs_a_spare_worker():
    instance = line([3750, 10, 10], [5, 1], work_days=3, visit_hours=2.7)  # each of the three must be a base
    assert bnp.solve(instance, method="paper").status == "optimal"
    result = bnp.solve(instance, method="two-step")
    assert (result.status, result.plan) == ("no_plan", None) and "first step" in result.message


def test_two_step_on_a_district():
    result = bnp.solve(bnp.read("district1a"), method="two-step")
    assert (result.status, sum(result.plan.workers.values())) == ("feasible", 64)
    assert 64 * 17.5 + 60 * 10 < result.lower_bound <= 1982.151 <= result.objective + 1e-6


def test_two_step_is_exact_when_nobody_can_cover_another():
    instance = line([100, 300, 100, 200], [4, 5, 6])
    result = bnp.solve(instance, method="two-step")
    assert (result.status, result.objective) == ("optimal", pytest.approx(brute_force(instance)))


def test_surplus_is_trimmed_from_a_solution():
    instance = line([200, 30, 100], [2, 5])
    solution = trimmed(instance, {0: 0, 1: 0, 2: 2}, [(0, {0: 1, 1: 1, 2: 1}), (1, {1: 1, 2: 2})])
    day = Day(("a", "c", "a"), {"a": 1, "c": 1}, 14)
    assert solution.plan(instance) == Plan({"a": 1, "c": 1}, {"a": "a", "b": "a", "c": "c"}, (Leader("a", (day,)),))


def test_a_start_a_thousandth_above_the_optimum_is_improved():
    instance = line([100, 100], [10], leader_salary=1.001)
    leaders = tuple(Leader(name, (Day((name, name), {name: 1}),)) for name in "ab")
    start = Plan({"a": 1, "b": 1}, {"a": "a", "b": "b"}, leaders)
    assert optimum(instance, start=start) == pytest.approx(37.001, abs=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_scip_accepts_the_start(seed, monkeypatch):
    instance = scattered(seed, 6).with_parameters(work_days=4)
    start, accepted, solve = bnp.solve(instance, method="paper"), [], scip.solve

    def watched(program, effort, *rest):
        accepted.append(matrix_of(program).holds(effort.start) and (effort.start <= program.upper).all())
        return solve(program, effort, *rest)

    monkeypatch.setattr(scip, "solve", watched)
    wasteful = replace(start.plan, leaders=tuple(replace(x, days=(*x.days, *x.days)[:4]) for x in start.plan.leaders))
    assert optimum(instance, start=wasteful) == pytest.approx(start.objective)
    assert accepted and all(accepted)


@both
@pytest.mark.parametrize("option", [{"plugins": ["cap.py"]}, {"disable": ["x"]}, {"plugin_options": {"a.b": 1}}])
def test_plug_ins_are_refused(method, option):
    with pytest.raises(InputError, match="only with --method bnp"):
        bnp.solve(line([10], []), method=method, **option)


@both
def test_a_model_too_large_for_memory_is_never_built(method):
    result = bnp.solve(bnp.read("district3a"), method=method, max_distance=60, memory_limit=20)
    assert (result.status, result.statistics.columns) == ("memory_limit", 0)
    assert "would not fit in 20 MB" in result.message


def test_the_free_memory_is_the_default_limit():
    result = bnp.solve(generate(400, "dense"), method="paper", max_distance=60, visit_hours=1)
    assert (result.status, result.statistics.columns) == ("memory_limit", 0)


@both
def test_no_time_leaves_the_start(method):
    instance = line([100, 100], [10])
    start = bnp.solve(instance, method="paper")
    assert bnp.solve(instance, method=method, time_limit=0).plan is None
    result = bnp.solve(instance, method=method, time_limit=0, start=start)
    assert (result.status, result.plan) == ("time_limit", start.plan)


@pytest.mark.parametrize(("limit", "status"), [({"node_limit": 1}, "node_limit"), ({"gap": 0.5}, "gap_limit")])
def test_limits_keep_a_true_bound(limit, status):
    instance = generate(14, "county", seed=1)
    result = bnp.solve(instance, method="paper", heuristics=status == "gap_limit", **limit)
    assert result.status == status and result.statistics.nodes <= 1
    assert 0 < result.lower_bound <= 388.787


@pytest.mark.parametrize("kind", ["plan", "bound"])
def test_a_stop_inside_the_root_proves_nothing_false(kind):
    run = prepare(generate(14, "county", seed=1), method="paper")
    run.listeners.append(lambda event: event.kind == kind and event.plan and run.stop("interrupted"))
    result = execute(run)
    assert result.status == "interrupted" and bnp.check(run.instance, result)
    assert result.lower_bound < 388.787 < result.objective


def test_the_bound_is_reported_while_the_root_is_still_being_cut():
    """On a district those rounds take minutes, and a time limit falls within them."""
    run, bounds = prepare(generate(14, "county", seed=1), method="paper", root_only=True), []
    run.listeners.append(lambda event: event.kind == "bound" and bounds.append(event.lower_bound))
    execute(run)
    assert len(bounds) > 5 and max(bounds) <= 388.787
