"""The search for a plan with one leader less."""

from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np
import pytest

import bnp
from bnp.heuristics.sectors.draft import unvisited
from bnp.heuristics.sectors.region_mip import Snapshot
from bnp.heuristics.sectors.repair import Repair, RepairOptions
from bnp.heuristics.sectors.shapes import Fan, shortest_route
from bnp.heuristics.weeks import RoutingOptions, Weeks
from bnp.model.problem import Problem
from bnp.plugins import heuristic
from bnp.synthetic import generate
from tests.search.judging import built_in

DISTRICT = bnp.read("district1a").with_parameters(max_distance=40)
ALONE = {
    "disable": [name for name in built_in("heuristic") if name != "sectors"] + ["parts", "leader-days"],
    "finish": False,
    "node_limit": 6,
    "settings": {"sectors.after": 0},
}


def fits(problem, base, stops, visits):
    return all(shortest_route(problem, base, some) for some in combinations_with_replacement(stops, visits))


@pytest.mark.parametrize(("max_distance", "speed"), [(30, 30), (50, 30), (90, 12)])
def test_every_day_within_a_sector_fits_and_no_further_stop_does(max_distance, speed):
    problem = Problem(generate(22, "county", seed=1).with_parameters(max_distance=max_distance, speed=speed))
    for base in range(0, problem.size, 5):
        fan = Fan(problem, base, np.arange(problem.size), np.random.default_rng(base))
        fan.add_stops()
        fan.add_pairs()
        most_visits = np.zeros(problem.size, int)
        for _, stops, visits in fan.sectors:
            assert fits(problem, base, stops.tolist(), visits)
            assert not any(fits(problem, base, [*stops, j], visits) for j in range(problem.size) if j not in stops)
            most_visits[stops] = np.maximum(most_visits[stops], visits)
        assert (most_visits == np.minimum(problem.day_visits[base], 3)).all()


def made(result):
    return next(record.made for record in result.statistics.plugins if record.name == "sectors")


def at_the_root(instance, action):
    """What `action` gives for the root, whose incumbent is the greedy plan."""
    given = []

    @heuristic(knows=["staff"])
    def probe(node):
        given.append(action(node))

    bnp.solve(instance, plugins=[probe], disable=[*built_in("heuristic"), "parts"], root_only=True, finish=False)
    return given[0]


def test_small_regions_keep_the_rules_and_complete_the_draft():
    def repaired(node):
        problem = node.problem
        plan = problem.numbered(node.incumbent)
        repair = Repair(problem, plan, RepairOptions(communities=20, ring=30), np.random.default_rng(0))
        snapshot = Snapshot(problem, node.staff_mip(), plan.y.sum(), node.may_lead, tuple(node.routes))
        drafts = [repair.draft]
        while repair.fewest_unvisited and len(drafts) < 20:
            repair.try_a_region(snapshot)
            drafts.append(repair.draft)
        return problem, plan, drafts

    problem, plan, drafts = at_the_root(DISTRICT, repaired)
    assert unvisited(drafts[0]).any()
    assert all(unvisited(draft).min() >= 0 and draft.y.sum() <= plan.y.sum() for draft in drafts)
    found = problem.plan(drafts[-1].covered_by.tolist(), drafts[-1].routes)
    assert bnp.check(DISTRICT, found).valid and found.totals[1] == plan.w.sum() - 1


def test_the_local_search_can_begin_from_given_routes():
    def both_weeks(node):
        plan = node.problem.numbered(node.incumbent)
        weeks = Weeks(node, plan.y, np.flatnonzero(plan.w), RoutingOptions(), routes=plan.routes)
        return node.incumbent, node.problem.plan(plan.covered_by.tolist(), weeks.search(50))

    before, after = at_the_root(DISTRICT, both_weeks)
    assert after.workers == before.workers
    assert bnp.check(DISTRICT, after).cost < bnp.check(DISTRICT, before).cost


@pytest.mark.long
def test_it_saves_a_leader_in_the_same_steps_on_one_thread_and_two():
    one, two = (bnp.solve(DISTRICT, threads=threads, **ALONE) for threads in (1, 2))
    assert made(one) > 0 and bnp.check(DISTRICT, one).valid
    assert one.plan.totals[1] < at_the_root(DISTRICT, lambda node: node.incumbent).totals[1]
    assert one.plan == two.plan


@pytest.mark.long
def test_a_leader_who_is_in_place_stays():
    def repaired(node):
        repair = Repair(node.problem, node.problem.numbered(node.incumbent), RepairOptions(), np.random.default_rng(0))
        workers = node.incumbent.totals[0]
        repair.try_a_region(Snapshot(node.problem, node.staff_mip(), workers, node.may_lead, tuple(node.routes)))
        return node.incumbent, node.problem.plan(repair.draft.covered_by.tolist(), repair.draft.routes)

    first = at_the_root(DISTRICT, lambda node: node.incumbent)
    least_busy = min(first.leaders, key=lambda leader: len(leader.days)).base
    staffed = replace(
        DISTRICT, communities=[replace(c, leader=c.id == least_busy or None) for c in DISTRICT.communities]
    )
    before, after = at_the_root(staffed, repaired)
    assert bnp.check(staffed, after).valid and after.totals[1] == before.totals[1] - 1


@pytest.mark.long
def test_it_settles_the_staff_of_a_district_whose_days_must_all_be_full():
    result = bnp.solve(bnp.read("towns12"), gap=0.005, node_limit=400)
    assert result.plan.totals == (191, 14)
