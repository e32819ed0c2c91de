"""Parts of an instance that are solved apart, and a user's plug-ins among them."""

import math
from functools import cache

import numpy as np
import pytest

import bnp
from bnp.plugins import (
    based,
    branching_rule,
    ceil,
    children,
    covers,
    each_route,
    edge,
    floor,
    heuristic,
    inequalities,
    km,
    leaders,
    observer,
    scorer,
    separator,
    serves,
    side_constraints,
    start_heuristic,
    uses,
    visits,
    workers,
)
from tests.plugins.cases import EXAMPLES, bare, best, district, record
from tests.samples import line

APART = line([300, 150, 80] * 4, [2, 7, 200] * 3 + [2, 7])
SEEDS = (1, 2, 3)
DEEP = {"disable": [*bare()["disable"], "restricted", "relaxation"], "finish": False}


@cache
def islands():
    """Three districts far apart, whose communities take turns in the numbering."""
    parts = [district(seed) for seed in SEEDS]
    distances, people = np.full((18, 18), 500.0), np.zeros(18, int)
    for k, part in enumerate(parts):
        distances[k::3, k::3], people[k::3] = part.distances, part.population
    return bnp.Instance.from_arrays(people, distances, parameters=parts[0].parameters)


def solved(*plugins, **settings):
    result = bnp.solve(islands(), plugins=plugins, **DEEP | settings)
    assert result.status == "optimal" and bnp.check(islands(), result).valid
    assert result.objective == pytest.approx(sum(best(district(seed)) for seed in SEEDS), abs=1e-4)
    return result


def steps(result):
    return result.statistics.nodes, result.statistics.columns, result.statistics.cuts, result.plan


def test_a_part_that_has_ended_counts_no_more_time():
    statistics = bnp.solve(APART, threads=1).statistics
    assert sum(statistics.phase_seconds.values()) <= statistics.seconds + 0.01


def test_plug_ins_that_yield_nothing_change_no_step():
    kinds = (inequalities, side_constraints, separator, branching_rule, start_heuristic, heuristic, observer)
    idle = [kind(lambda _: None, name=kind.__name__) for kind in kinds]
    result = solved(*idle)
    assert steps(result) == steps(solved())
    calls = [record(result, plugin.name).calls for plugin in idle]
    assert min(calls) == calls[0] == calls[1] == calls[4] == 1


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.stem)
def test_the_examples_keep_the_optimum(path):
    solved(path)


def test_a_node_is_a_node_of_the_whole():
    seen, apart = [], []

    @heuristic
    def look(node):
        p = node.problem.parameters
        cost = p.worker_salary * workers() + p.leader_salary * leaders() + p.cost_per_km * km()
        assert node.problem.size == 18 and node.value(cost) <= node.bound + 1e-4
        apart.append(node.bound - node.value(cost))
        np.testing.assert_allclose([node.x.sum(axis=0), node.flow.sum(axis=0)], [np.ones(18), node.y], atol=1e-6)
        assert bnp.check(node.instance, node.incumbent).cost == pytest.approx(node.upper_bound)
        assert all(node.violation(inequality) < 1e-6 for inequality in node.branchings)
        assert all(abs(dual * node.violation(row)) < 1e-4 for row, dual in node.duals.rows)
        assert node.lower_bound <= node.bound + 1e-6 and len(node.duals.visits) == 18
        assert all(math.isfinite(node.reduced_cost(route)) for route in node.routes)
        seen.append(node.depth)
        yield node.best_plan(node.promising_routes(50))

    @scorer
    def first(node, candidates):
        for candidate in candidates:
            assert [node.violation(only) for (only,) in candidate.children] == pytest.approx(candidate.distances)
        return [sum(node.probe(candidates[0])), *[-1] * (len(candidates) - 1)]

    result = solved(look, first)
    assert np.median(apart) < 1e-4
    assert seen.count(0) == 3 and max(seen) > 1 and record(result, "look").made and record(result, "first").made


def test_each_kind_of_term_means_the_same_in_a_part():
    """The children of a branching on an expression are as far from the LP as the whole's value says."""
    even, proposed, checked = np.arange(18) % 2 == 0, {}, set()

    @branching_rule(priority=200)
    def every(node):
        routes = [route for route, value in node.routes.items() if 0.01 < value % 1 < 0.99]
        tours = [edge(*route.stops[:2]) for route in routes if len(route.stops) > 1]
        odd_stops = each_route(lambda route: sum(stop % 2 for stop in route.stops), between=(0, 9))
        terms = [workers(even), leaders(), covers(even), covers(even, even), based(even), visits(even).at(~even)]
        terms += [serves(even), ceil(visits() / 2), floor(km() / 7 + odd_stops / 2), odd_stops, *map(uses, routes[:1])]
        proposed.clear()
        for k, term in enumerate([*terms, *tours[:1]] if node.depth < 4 else ()):
            below = math.floor(value := node.value(term))
            proposed[k] = value - below, below + 1 - value
            yield from (term, children(term <= below, term >= below + 1))

    @scorer
    def compare(node, candidates):
        for k, distances in proposed.items():
            if min(distances) > 1e-3:
                assert any(candidate.distances == pytest.approx(distances) for candidate in candidates)
                checked.add(k)
        return node.rng.random(len(candidates))

    solved(every, compare)
    assert checked == set(range(12))


def test_cuts_that_tie_the_parts_keep_the_optimum():
    optimum = sum(best(district(seed)) for seed in SEEDS)

    def floor_under_the_cost(problem):
        p = problem.parameters
        return p.worker_salary * workers() + p.leader_salary * leaders() + p.cost_per_km * km() >= optimum - 1e-5

    solved(inequalities(floor_under_the_cost))
    solved(separator(lambda node: floor_under_the_cost(node.problem)))


def test_a_side_constraint_that_ties_the_parts_is_kept():
    more = len(solved().plan.leaders) + 1
    result = bnp.solve(islands(), plugins=side_constraints(lambda _: leaders() >= more))
    assert result.status == "optimal" and len(result.plan.leaders) == more


@pytest.mark.parametrize("kind", [inequalities, separator])
def test_a_wrong_cut_is_shown_in_the_numbers_of_the_whole(kind):
    with pytest.raises(bnp.PluginError, match=r"visits\(\[2, 5, 8, 11, 14, 17\]\) <= 0 cuts off") as caught:
        bnp.solve(islands(), plugins=kind(lambda _: visits(range(2, 18, 3)) <= 0))
    assert caught.value.result.lower_bound == 0 and "cuts off" in caught.value.result.message


def test_an_observer_hears_of_the_whole():
    events = []
    result = solved(observer(events.append))
    assert {event.kind for event in events} >= {"phase", "plan", "bound", "node", "branch", "end"}
    assert {len(event.node.y) for event in events if event.node} == {18}
    assert events[-1].objective == result.objective


def test_a_start_heuristic_gives_every_part_its_plan():
    plan = solved().plan
    result = solved(start_heuristic(lambda _: plan, name="known"))
    assert record(result, "known").made == 1 and result.plan == plan
