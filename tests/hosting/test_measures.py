"""What a solve tells about its plug-ins and its tree."""

import json
from itertools import pairwise

import numpy as np
import pytest

import bnp
from bnp.plugins import branching_rule, leaders, observer, separator, visits
from tests.plugins.cases import EXAMPLES, TREE, assert_optimal, bare, best, district, names, record

INSTANCE = district(1)


def test_each_plug_in_has_a_record_that_survives_the_file(tmp_path):
    @separator
    def link(node):
        most = node.problem.most_workers
        return (visits(j).at(i) <= most[j] * leaders(i) for i, j in np.argwhere(node.flow))

    result = bnp.solve(INSTANCE, plugins=[link], **bare())
    own, statistics = record(result, "link"), result.statistics
    assert own.kind == "separator" and own.calls > 0 and own.seconds > 0 and own.bound_gained > 0
    assert own.made == statistics.cuts > 0
    assert statistics.root_bound_before_cuts < statistics.root_bound <= result.objective + 1e-9
    bnp.write(result, tmp_path / "result.json")
    assert bnp.read_result(tmp_path / "result.json").statistics == statistics


def test_the_gains_of_the_root_cuts_add_up():
    statistics = bnp.solve(INSTANCE, root_only=True, **TREE).statistics
    gained = sum(found.bound_gained for found in statistics.plugins if found.kind == "separator")
    assert 0 < gained == pytest.approx(statistics.root_bound - statistics.root_bound_before_cuts, abs=1e-3)


def test_branchings_are_counted_and_credited(tmp_path):
    result = bnp.solve(INSTANCE, tree=tmp_path / "tree.json", **bare())
    rules = [found for found in result.statistics.plugins if found.kind == "branching_rule"]
    nodes = json.loads((tmp_path / "tree.json").read_text())["nodes"]
    assert sum(rule.made for rule in rules) == sum(node["outcome"] == "branched" for node in nodes) > 0
    assert sum(rule.bound_gained for rule in rules) > 0


def test_the_history_holds_both_bounds():
    result = bnp.solve(INSTANCE, **bare())
    history = result.statistics.history
    for before, after in pairwise(history):
        assert before.seconds <= after.seconds and before.lower_bound <= after.lower_bound + 1e-9
        assert before.objective is None or after.objective <= before.objective
    assert (history[-1].lower_bound, history[-1].objective) == pytest.approx((result.lower_bound, result.objective))


@pytest.mark.parametrize(
    ("settings", "nodes"), [({"root_only": True}, 1), ({"node_limit": 1}, 1), ({"node_limit": 3}, 3)]
)
def test_a_limit_on_nodes(settings, nodes, capfd):
    result = bnp.solve(INSTANCE, **bare(), **settings)
    assert (result.status, result.statistics.nodes) == ("node_limit", nodes)
    assert result.statistics.root_bound - 1e-9 <= result.lower_bound <= best(INSTANCE)
    assert capfd.readouterr() == ("", "")


def test_the_switches_turn_off_heuristics_and_the_finish():
    statistics = bnp.solve(INSTANCE, **bare()).statistics
    assert not {found.name for found in statistics.plugins} & set(names("heuristic", "start_heuristic"))
    assert "finish" not in statistics.phase_seconds


def test_the_tree_as_json_and_for_graphviz(tmp_path):
    for name in ("tree.json", "tree.dot"):
        assert_optimal(INSTANCE, bnp.solve(INSTANCE, tree=tmp_path / name, **bare()))
    nodes = {node["number"]: node for node in json.loads((tmp_path / "tree.json").read_text())["nodes"]}
    dot = (tmp_path / "tree.dot").read_text()
    below = [node for node in nodes.values() if node["parent"] is not None]
    assert dot.startswith("digraph") and len(below) == len(nodes) - 1 == dot.count(" -> ") > 1
    for node in below:
        parent = nodes[node["parent"]]
        assert parent["outcome"] == "branched" and node["depth"] == parent["depth"] + 1
        assert node["rule"] in names("branching_rule") and node["branch"]
        assert node["bound"] is None or node["bound"] >= parent["bound"]


def test_the_same_seed_gives_the_same_tree(tmp_path):
    @branching_rule(priority=500)
    def at_random(node):
        yield leaders(node.rng.random(node.problem.size) < 0.5)

    def tree(seed, **settings):
        assert_optimal(
            INSTANCE, bnp.solve(INSTANCE, plugins=[at_random], seed=seed, tree=tmp_path / "t.json", **settings)
        )
        return (tmp_path / "t.json").read_text()

    assert tree(5, **bare()) == tree(5, **bare()) != tree(6, **bare())
    assert tree(5) == tree(5)


def test_an_observer_hears_the_whole_solve():
    events = []
    result = bnp.solve(INSTANCE, plugins=[observer(events.append), EXAMPLES / "enough_leaders.py"], **bare())
    kinds = [event.kind for event in events]
    assert set(kinds) == {"phase", "plan", "bound", "cuts", "node", "branch", "end"}
    assert kinds.index("end") == len(kinds) - 1
    assert (events[-1].objective, events[-1].plan) == (result.objective, result.plan)
