"""What a plug-in may ask of the search: routes, MIPs, covers and parts."""

import time

import numpy as np
import pytest

import bnp
from bnp import mip
from bnp.plugins import heuristic, inequalities, leaders, separator, side_constraints, start_heuristic
from bnp.synthetic import generate
from tests.brute_force import staffs
from tests.plugins.cases import bare, best, district
from tests.samples import line, random_instance


def asked(question, instance, *others, decorator=start_heuristic, **settings):
    """The answer at the first call."""
    answers = []

    @decorator(priority=-1)
    def ask(view):
        answers.extend([] if answers else [question(view)])

    bnp.solve(instance, plugins=[ask, *others], **settings)
    return answers[0]


@pytest.mark.parametrize("seed", range(4))
def test_all_promising_routes_of_the_root_hold_the_optimum(seed):
    @heuristic
    def everything(node):
        yield node.best_plan(node.promising_routes(10**5), nodes=10**4)

    result = bnp.solve(district(seed), plugins=[everything], root_only=True, **bare())
    assert result.objective == pytest.approx(best(district(seed)))


def test_routes_and_plans_keep_to_the_limits_given():
    def question(node):
        few, every = node.promising_routes(5, bases=[1, 2]), node.promising_routes(1000)
        assert set(few) - set(node.routes) and len(set(few) - set(node.routes)) <= 5
        assert {route.base for route in set(few) - set(node.routes)} <= {1, 2}
        assert node.best_plan(every, below=best(node.instance) - 0.01) is None
        assert node.best_plan([]) is None and node.best_plan(every, most_workers=np.zeros(6)) is None
        return node.problem.numbered(node.best_plan(every, bases=[1, 2, 3, 4]))

    plan = asked(question, district(1), decorator=heuristic, **bare())
    assert plan.w[[0, 5]].tolist() == [0, 0] and sum(sum(route.visits) for route in plan.routes) == plan.y.sum()


@pytest.mark.parametrize("seed", range(8))
def test_covers_against_brute_force(seed):
    instance = random_instance(seed, 6).with_parameters(coverage_radius=4, visit_hours=2, day_hours=8, work_days=4)
    every = np.array(staffs(instance))

    def question(search):
        problem, cover, quick = search.problem, search.cover(), search.cover(quick=True)
        assert quick.bound <= cover.bound == problem.workers_for(cover.hosts).sum() == every.sum(axis=1).min()
        assert (
            problem.can_cover[quick.hosts, range(6)].all()
            and problem.can_cover[search.cover([4, 1]).hosts, [1, 4]].all()
        )
        for number, area in enumerate(problem.areas):
            days = np.minimum(every[:, area] // 4, 4).sum(axis=1)
            assert 0 < search.home_cover(number, 2).bound <= (2 * every[:, area].sum(axis=1) - days).min()

    asked(question, instance)


def test_the_staff_mip_has_the_side_constraints_that_name_no_route():
    def question(search):
        program, y, w, x = search.staff_mip()
        values = mip.solve(program).values
        return values[y].sum(), values[w].sum(), values[x].sum()

    two = side_constraints(lambda problem: leaders() >= 2, name="two")
    assert asked(question, line([200, 40, 300], [1, 9])) == (3, 0, 3)
    assert asked(question, line([200, 40, 300], [1, 9]), two) == (3, 2, 3)


def test_a_part_is_solved_alone_and_merged_unless_the_best_plan_crosses_its_edge():
    instance = line([100, 100, 100, 100], [5, 80, 6])
    whole, torn = asked(lambda search: (search.solve_part([0, 1]), search.solve_part([1, 2])), instance)
    assert set(whole.plan.covered_by) == {"a", "b"} and whole.lower_bound == pytest.approx(35 + 60 + 0.5)
    assert bnp.check(instance, whole.merged).cost == pytest.approx(best(instance))
    assert len(torn.plan.leaders) == 2 and torn.merged is None


@pytest.mark.parametrize(
    ("decorator", "question", "words"),
    [
        (start_heuristic, lambda search: search.solve_part([]), "at least one community"),
        (start_heuristic, lambda search: search.solve_part([0], disable=["capacty"]), "did you mean 'capacity'"),
        (start_heuristic, lambda search: search.cover([6]), "numbered 0 to 5"),
        (start_heuristic, lambda search: search.cover(np.ones(2, bool)), "a mask has 2 entries"),
        (start_heuristic, lambda search: search.home_cover(99), "area must be at most"),
        (heuristic, lambda node: node.promising_routes(0), "most must be at least 1"),
        (heuristic, lambda node: node.best_plan([None]), "must hold Route objects"),
    ],
)
def test_a_wrong_question_is_named(decorator, question, words):
    with pytest.raises(bnp.PluginError, match=words):
        asked(question, district(1), decorator=decorator, **bare())


def test_routes_are_not_ranked_by_duals_that_prove_nothing():
    eager = separator(lambda node: node.promising_routes(1) and None, name="eager", priority=70)
    with pytest.raises(bnp.PluginError, match="priority of at most 50"):
        bnp.solve(generate(25, "dense"), plugins=[eager], visit_hours=1, root_only=True)


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_a_mip_in_a_plug_in_ends_with_the_solve(solver):
    """A market split problem, which takes either solver hours."""
    ended = []

    @inequalities
    def endless(problem):
        weights, program = np.random.default_rng(0).integers(100, size=(6, 50)), mip.Program()
        halves = weights.sum(axis=1) // 2
        program.put(program.rows(halves, halves)[:, None], program.columns(np.zeros(50), 0, 1), weights)
        try:
            mip.solve(program, solver=solver)
            ended.append("went on")
        finally:
            ended.append("ended")

    assert bnp.solve(district(1), plugins=[endless], time_limit=0.5, **bare()).status == "time_limit"
    for _ in range(200):
        time.sleep(0 if ended else 0.05)
    assert ended == ["ended"]
