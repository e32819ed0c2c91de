import math
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest

import bnp
from bnp.plugins import (
    children,
    cost,
    each_route,
    inequalities,
    leaders,
    observer,
    separator,
    side_constraints,
    visits,
    workers,
)  # fmt: skip
from tests.plugins.cases import bare, district
from tests.search.judging import BRANCHING_ALONE, optimum
from tests.search.test_parts import DEEP, islands
from tests.trace.cases import FEW_CUTS, KNOTTY, RAINY, branched, traced
from tests.trace.judging import assert_comes_back


@pytest.fixture
def file(tmp_path):
    return tmp_path / "trace.jsonl"


def own_visits(node):
    return [visits(i).at(i) <= most * leaders(i) for i, most in enumerate(node.problem.most_workers)]


@pytest.mark.parametrize(("instance", "settings"), [(KNOTTY, FEW_CUTS), (RAINY, BRANCHING_ALONE)])
def test_a_node_is_the_one_that_a_plug_in_got(file, instance, settings):
    seen = {}

    @observer
    def hear(event):
        if event.kind == "branch":
            seen[event.node.number] = event.node, event.objective

    bnp.solve(instance, trace=file, plugins=[hear], node_limit=8, **settings)
    trace = bnp.read_trace(file)
    assert len(seen) > 2
    for number, (then, objective) in seen.items():
        now = trace.node(number)
        assert isinstance(now, bnp.plugins.Node) and now.upper_bound == (objective or math.inf)
        for old, new in zip(then.seasons, now.seasons, strict=True):
            assert (new.bound, new.round, new.staff_range) == (old.bound, old.round, old.staff_range)
            assert repr(new.branchings) == repr(old.branchings) and new.routes == pytest.approx(dict(old.routes))
            assert all(getattr(new, name) == pytest.approx(getattr(old, name), abs=1e-9) for name in "ywx")
            assert new.duals.visits == pytest.approx(old.duals.visits, abs=1e-9)


def test_a_gain_is_that_of_a_root_that_has_the_cuts_from_the_start():
    node = bnp.root(district(1), cuts=False)
    cuts = own_visits(node)
    stronger = bnp.root(district(1), cuts=False, plugins=[inequalities(lambda problem: cuts, name="own")])
    assert node.gain(cuts) == pytest.approx(stronger.bound - node.bound) and stronger.bound > node.bound + 1
    after = node.with_cuts(iter(cuts))
    assert (after.bound, after.round) == (pytest.approx(stronger.bound), node.round + 1)
    assert max(map(after.violation, cuts)) < 1e-6 < max(map(node.violation, cuts))
    assert node.gain([]) == node.gain(workers() >= 0) == after.gain(cuts) == 0


def test_an_infeasible_lp_gains_up_to_the_incumbent():
    node = bnp.root(district(1), cuts=False)
    assert node.gain(leaders() <= 0) == math.inf and node.with_cuts(leaders() <= 0) is None
    assert node.probe(children(leaders() <= 0, leaders() >= 1)) == (math.inf, pytest.approx(0, abs=1e-6))
    node = bnp.root(district(1), cuts=False, start=bnp.solve(district(1)))
    assert node.gain(leaders() <= 0) == pytest.approx(optimum(district(1)) - node.bound, abs=1e-4)


def test_a_probe_gives_the_gain_of_each_child():
    node = bnp.root(district(1), cuts=False, start=bnp.solve(district(1)))
    j = int(abs(node.w - 0.5).argmin())
    exact = node.gain(leaders(j) <= 0), node.gain(leaders(j) >= 1)
    assert max(exact) > 0 and node.probe(leaders(j)) == pytest.approx(exact, abs=1e-6)
    assert node.probe(children(leaders(j) >= 1, [leaders(j) <= 0])) == pytest.approx(exact[::-1], abs=1e-6)
    assert all(rough >= true - 1e-6 for rough, true in zip(node.probe(leaders(j), pricing_rounds=0), exact))


@pytest.mark.parametrize(("instance", "settings"), [(KNOTTY, {}), (islands(), DEEP | {"heuristics": True})])
def test_the_gain_of_a_branching_is_that_of_the_child_in_the_search(file, instance, settings):
    trace = traced(file, instance, **settings | {"disable": [*bare()["disable"], "fixing", "listing", "relaxation"]})
    bounds = {node.number: node.bound for node in trace.nodes}
    children = [node for node in branched(trace) if node.parent and node.rule in ("base", "host")][:4]
    assert children
    for child in children:
        parent, branch = trace.node(child.parent), trace.node(child.number).branchings[0]
        assert parent.gain(branch) == pytest.approx(child.bound - bounds[child.parent], abs=1e-5)


def test_a_cut_counts_the_routes_of_its_view_s_season():
    _, wet = bnp.root(RAINY, cuts=False).seasons
    cut = bnp.plugins.km() >= wet.value(bnp.plugins.km()) + 5
    after = wet.with_cuts(cut)
    assert after.problem.season == "wet" and after.violation(cut) < 1e-6 and wet.gain(cut) > 0


def test_the_subtree_of_the_root_is_the_whole_search():
    subtree = bnp.root(KNOTTY, cuts=False).solve()
    assert (subtree.status, subtree.bound) == ("fathomed", subtree.objective)
    assert subtree.objective == pytest.approx(optimum(KNOTTY)) and bnp.check(KNOTTY, subtree.plan).valid
    assert "heuristic" in {record.kind for record in subtree.statistics.plugins}


def test_a_subtree_has_only_its_own_plans():
    elsewhere = leaders([KNOTTY.ids.index(leader.base) for leader in bnp.solve(KNOTTY).plan.leaders]) <= 0
    other = bnp.solve(KNOTTY, plugins=[side_constraints(lambda problem: elsewhere, name="elsewhere")])
    subtree = bnp.root(KNOTTY, cuts=False).with_cuts(elsewhere).solve(heuristics=False)
    assert subtree.status == "fathomed" and subtree.bound == pytest.approx(other.objective)
    assert other.objective > optimum(KNOTTY) + 1e-3


@pytest.mark.parametrize(("instance", "settings"), [(KNOTTY, {}), (islands(), DEEP | {"heuristics": True})])
def test_a_subtree_takes_limits_and_plug_ins(file, instance, settings):
    trace = traced(file, instance, **settings)
    root = max((node for node in trace.nodes if node.parent is None), key=lambda node: node.outcome == "branched")
    node, heard = trace.node(root.number), []
    plugins = [separator(own_visits), inequalities(lambda problem: leaders() >= 1, name="one"), observer(heard.append)]
    subtree = node.solve(node_limit=1, plugins=plugins, settings={"cuts.most_rounds": 1})
    assert (subtree.status, subtree.statistics.nodes) == ("node_limit", 1)
    assert node.bound - 1e-6 <= subtree.bound <= trace.result.objective
    made = {record.name: record for record in subtree.statistics.plugins}
    assert made["own-visits"].calls and made["one"].made == 1
    assert {len(event.node.y) for event in heard if event.node} == {len(instance.ids)}
    with pytest.raises(bnp.InputError, match="unknown option of a subtree 'max_distance'"):
        node.solve(max_distance=3)


def test_a_node_that_was_never_solved_gets_its_first_lp(file):
    trace = traced(file, node_limit=3)
    waiting = [node for node in trace.nodes if node.outcome == "open"]
    live = trace.node(waiting[-1].number)
    assert live.bound >= waiting[-1].bound and len(live.branchings) == live.depth == waiting[-1].depth
    assert live.value(cost()) == pytest.approx(live.bound) and live.violation(live.branchings[0]) < 1e-6


def test_an_infeasible_node_has_no_lp_solution(file):
    trace = traced(file)
    number = next(node.number for node in trace.nodes if node.outcome == "infeasible")
    with pytest.raises(bnp.InputError, match=f"^node {number} has no LP solution: its LP is infeasible"):
        trace.node(number)


def test_a_changed_model_needs_its_plug_in_but_a_variant_does_not(file):
    few = side_constraints(lambda problem: leaders(0) <= 0, name="few")
    trace = traced(file, plugins=[few])
    with pytest.raises(bnp.InputError, match=r"another model .* give 'few'"):
        trace.node(1)
    assert bnp.read_trace(file, plugins=few).node(1).bound == trace.nodes[0].bound

    trace = traced(file, plugins=["bnp.variants.junior"], plugin_options={"junior.salary": 6}, node_limit=3)
    assert trace.node(1).values and trace.node(1).bound == trace.nodes[0].bound


def test_duals_that_no_longer_fit_the_model_are_worked_out_again(file):
    traced(file, **FEW_CUTS)
    file.write_text(re.sub(r'"visit_duals":\[[^,]*', '"visit_duals":[1000', file.read_text()))
    trace = bnp.read_trace(file)
    assert_comes_back(trace)
    assert trace.node(1).duals.visits[0] != 1000


def test_a_cut_on_a_route_function_is_missed_aloud(file):
    @separator
    def by_function(node):
        for i, most in enumerate(node.problem.most_workers):
            yield each_route(lambda route: route.visits[0], between=(0, 99)).at(i) <= most * leaders(i)

    trace = traced(file, district(1), **bare(), plugins=[by_function], node_limit=1)
    with pytest.warns(bnp.InputWarning) as warned:
        trace.node(1)
    assert ["route function" in str(warned[0].message), "now has the value" in str(warned[1].message)] == [True, True]


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda node: node.gain(own_visits), "call it with the node"),
        (lambda node: node.probe(3), "takes an expression"),
    ],
)
def test_bad_questions(ask, message):
    with pytest.raises(bnp.InputError, match=message):
        ask(bnp.root(district(1)))


def test_a_notebook_shows_names_as_text(file):
    places = [replace(place, id=f"<b>{place.id}") for place in KNOTTY.communities]
    instance = bnp.Instance(places, matrix=KNOTTY.distances, parameters=KNOTTY.parameters, name="<i>")
    trace = traced(file, instance, **FEW_CUTS, plugins=[separator(own_visits)])
    node = trace.node(branched(trace)[-1].number)
    cards = [ElementTree.fromstring(each._repr_html_()) for each in (node, trace, node.solve())]
    words = ["".join(card.itertext()) for card in cards]
    assert f"<i>: node {node.number}" in words[0] and "·<b>" in words[0] and "tight rows" in words[0]
    assert cards[0].find("img") is not None and "Proved optimal" in words[1] and "fathomed" in words[2]
    assert repr(node).startswith(f"<Node {node.number} at depth {node.depth}: bound ")
