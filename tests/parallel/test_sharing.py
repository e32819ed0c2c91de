"""The coordinator with workers on threads: what they share, and that no mishap changes an answer."""

import json
import pickle
import threading
import time

import pytest

import bnp
from bnp.parallel import launcher
from bnp.parallel.replica import Replica
from bnp.plugins import (
    branching_rule,
    each_route,
    heuristic,
    leaders,
    node_selector,
    observer,
    separator,
    side_constraints,
    visits,
    workers,
)
from tests.checkpoint.pieces import in_pieces
from tests.checkpoint.soak import roughly
from tests.parallel.threads import EAGER, IMPATIENT, ThreadPool, UnreliablePool
from tests.plugins.cases import best, district
from tests.programme.cases import fault
from tests.samples import knotty_instance
from tests.search.judging import BRANCHING_ALONE, TREE_ALONE, optimum, proved
from tests.search.test_parts import DEEP, SEEDS, islands
from tests.variants.test_variants import settings

KNOTTY = knotty_instance(3, 7)
THREE = {"processes": 3, "plugin_options": EAGER}


@pytest.fixture(autouse=True)
def served(monkeypatch):
    """Each assignment that a worker has solved, with its replica and the answer."""
    served, solve = [], Replica.solve

    def recording(self, assignment):
        served.append((self, assignment, answer := solve(self, assignment)))
        return answer

    monkeypatch.setattr(launcher, "LocalPool", ThreadPool)
    monkeypatch.setattr(Replica, "solve", recording)
    return served


@pytest.mark.parametrize("options", [BRANCHING_ALONE, {"heuristics": False, "disable": BRANCHING_ALONE["disable"]}])
@pytest.mark.parametrize("seed", [3, 7, 8])
def test_the_same_optimum(seed, options, served, tmp_path):
    result = proved(knotty_instance(seed, 7), tree=tmp_path / "tree.json", **THREE, **options)
    nodes = json.loads((tmp_path / "tree.json").read_text())["nodes"]
    assert [node["number"] for node in nodes] == list(range(1, len(nodes) + 1))
    assert all(node["outcome"] != "open" and bool(node["branch"]) == bool(node["parent"]) for node in nodes)
    assert all(nodes[node["parent"] - 1]["outcome"] == "branched" for node in nodes[1:])
    assert result.statistics.nodes == 1 + sum(answer.statistics.nodes for _, _, answer in served) > 1


@pytest.mark.long
@pytest.mark.parametrize("mode", ["workers", "both"])
@pytest.mark.parametrize("seed", [4, 10, 20, 27])
def test_programmes_on_unreliable_workers(seed, mode, monkeypatch):
    monkeypatch.setattr(launcher, "LocalPool", UnreliablePool)
    monkeypatch.setattr(bnp, "solve", roughly(mode))
    assert fault(seed, **TREE_ALONE) is None


def test_a_variant(served):
    given = settings(fair={"most_cost": 700})
    whole = bnp.solve(knotty_instance(3, 5), **given)
    spread = bnp.solve(knotty_instance(3, 5), processes=2, settings=EAGER, **TREE_ALONE, **given)
    assert spread.status == "optimal" and spread.objective == pytest.approx(whole.objective, abs=1e-4) and served


def test_components_with_a_plugin_that_sees_the_whole(served):
    @separator
    def whole(node):
        assert node.problem.size == 18
        yield visits([0, 1, 2]) >= workers([0, 1, 2])

    result = bnp.solve(islands(), plugins=[whole], **THREE, **DEEP)
    assert result.status == "optimal" and len({replica.run.instance.ids for replica, _, _ in served}) > 1
    assert result.objective == pytest.approx(sum(best(district(seed)) for seed in SEEDS), abs=1e-4)


def test_workers_share_cuts_pseudo_costs_and_counters(served):
    @heuristic
    def counting(node):
        node.counters["nodes"] += 1

    options = EAGER | {"cuts.most_rounds": 1, "parallel.idle_seconds": 60}
    options |= {"parallel.subtree_nodes": 1, "parallel.shared_cuts": 10_000}
    instance = bnp.read("towns02").with_parameters(max_distance=25)
    result = bnp.solve(instance, processes=2, plugins=[counting], settings=options, node_limit=20, **TREE_ALONE)
    calls = next(record.calls for record in result.statistics.plugins if record.name == "counting")
    replicas = {replica for replica, _, _ in served}
    assert result.statistics.nodes == 20 and len(replicas) == 2
    heard = [(replica, pickle.loads(news)) for replica, task, _ in served for news in task.news]
    assert all(any(getattr(news, part) for _, news in heard) for part in ("pseudo_costs", "counters", "cuts"))
    for replica, news in heard:
        experience = replica.searcher.experience
        assert set(news.pseudo_costs) <= set(experience.pseudo_costs.sums) and set(news.cuts) <= set(experience.cuts)
    for replica in replicas:
        own = sum(r.calls for by, _, a in served if by is replica for r in a.statistics.plugins if r.name == "counting")
        others = sum(news.counters.get("nodes", 0) for by, news in heard if by is replica)
        assert own + others <= replica.searcher.experience.counters["nodes"] <= calls


def test_a_workers_plan_reaches_the_others(served):
    proved(KNOTTY, **THREE, **BRANCHING_ALONE)
    assert any(answer.report.plan for _, _, answer in served) and any(task.plan for _, task, _ in served)


def test_most_nodes_stay_with_their_warm_starts(served):
    bnp.solve(bnp.read("district2a"), max_distance=50, processes=2, settings=EAGER, node_limit=60, **BRANCHING_ALONE)
    warm = [task.node.home == replica.name for replica, task, _ in served]
    assert sum(warm) > len(warm) / 2


def test_more_workers_report_less_often(served):
    proved(KNOTTY, processes=3, plugin_options=EAGER | {"parallel.seconds_per_worker": 100}, **BRANCHING_ALONE)
    assert max(task.quantum.seconds for _, task, _ in served if not task.is_scout) == 300


def test_idle_workers_scout_and_their_plans_count(served):
    plan = bnp.solve(KNOTTY).plan

    @observer
    def slow_root(event):
        if event.kind == "phase" and event.phase == "pricing" and event.plan is None:
            time.sleep(0.1)

    @heuristic
    def in_a_worker(node):
        return None if threading.current_thread().name.startswith("bnp-") else plan

    result = proved(KNOTTY, plugins=[slow_root, in_a_worker], **THREE, **TREE_ALONE)
    assert any(task.is_scout and answer.report.plan for _, task, answer in served) and result.plan == plan
    assert all(not answer.report.open_nodes for _, task, answer in served if task.is_scout)


def test_route_functions_cross_with_the_problem_that_they_hold(served):
    @branching_rule(priority=200)
    def far(node):
        problem = node.problem
        yield each_route(lambda route: problem.distance[route.base, route.stops[-1]] > 5, between=(0, 1))

    limit = side_constraints(lambda problem: each_route(lambda route: len(route.stops), between=(1, 9)) <= 99)
    proved(KNOTTY, plugins=[far, limit], **THREE, **BRANCHING_ALONE)
    crossed = [(replica, task.node) for replica, task, _ in served if bytes in map(type, task.node.branchings)]
    assert crossed and all(
        len(r.searcher.packer.unpack(node).branchings) == len(node.branchings) for r, node in crossed
    )


def test_selectors_and_observers_stay_with_the_coordinator(served):
    seen, heard = [], []
    selector = node_selector(lambda search, nodes: seen.extend(nodes), name="looking")
    listener = observer(lambda event: heard.append(event), name="listening")
    result = proved(KNOTTY, plugins=[selector, listener], **THREE, **BRANCHING_ALONE)
    assert all(len(node.branchings) >= node.depth > 0 for node in seen) and seen and served
    assert sum(event.kind == "node" for event in heard) >= result.statistics.nodes
    assert max(event.open_nodes for event in heard) > 1 and heard[-1].share_done == 1


def test_a_plugins_fault_in_a_worker_ends_the_solve():
    @separator
    def faulty(node):
        return 1 / (node.depth == 0) <= leaders()

    with pytest.raises(bnp.PluginError, match="faulty") as error:
        bnp.solve(KNOTTY, plugins=[faulty], **THREE, **BRANCHING_ALONE)
    assert isinstance(error.value.__cause__, ZeroDivisionError) and "in faulty" in error.value.__cause__.__notes__[0]
    assert (error.value.result.status, error.value.result.lower_bound) == ("error", 0)


def test_a_worker_whose_model_differs_is_left_out(served):
    @side_constraints
    def unsteady(problem):
        yield leaders() <= (99 if threading.current_thread().name.startswith("bnp-") else 0)

    with pytest.warns(bnp.InputWarning, match="give other constraints"):
        proved(KNOTTY, plugins=[unsteady], processes=2, settings={"parallel.start_seconds": 0.5}, **BRANCHING_ALONE)
    assert not served


def test_a_checkpoint_of_several_processes(monkeypatch):
    monkeypatch.setattr(launcher, "LocalPool", UnreliablePool)
    result = in_pieces(KNOTTY, processes=3, plugin_options=IMPATIENT, **BRANCHING_ALONE)
    assert result.status == "optimal" and result.objective == pytest.approx(optimum(KNOTTY))


def test_a_cutoff(served):
    result = bnp.solve(KNOTTY, cutoff=optimum(KNOTTY) - 0.01, **THREE, **BRANCHING_ALONE)
    assert result.status == "cutoff" and result.lower_bound == optimum(KNOTTY) - 0.01 and served


def test_a_plugin_that_cannot_be_copied_is_refused_at_the_start():
    class Locked:
        def __init__(self):
            self.lock = threading.Lock()

        def separate(self, node):
            pass

    with pytest.raises(bnp.InputError, match="cannot be copied to worker processes"):
        bnp.solve(KNOTTY, plugins=[Locked()], processes=2)
    proved(KNOTTY, plugins=[Locked], **THREE, **BRANCHING_ALONE)
