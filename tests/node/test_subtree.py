"""A node is a value: whatever crosses between the coordinator and a subtree survives pickling, and needs no LP."""

import json
import math
import pickle
import subprocess
import sys
from contextlib import closing
from dataclasses import FrozenInstanceError, replace
from pathlib import Path

import pytest

import bnp
from bnp.io.formats import instance_to_dict
from bnp.mip import scip
from bnp.mip.program import Outcome
from bnp.model.expression import each_route
from bnp.node import engines
from bnp.node.subtree import LocalExecutor
from bnp.params import Params
from bnp.plugins import km, node_selector, side_constraints
from bnp.search.trees import root_of
from bnp.tree.report import Ending, Quantum
from tests.certificate.proofs import solved
from tests.programme.cases import fault, programme
from tests.programme.exact import best
from tests.samples import knotty_instance
from tests.search.judging import BRANCHING_ALONE, TREE_ALONE, optimum, proved
from tests.variants.test_variants import settings

KNOTTY = knotty_instance(3, 7)
FEW_CUTS = {"plugin_options": {"cuts.most_rounds": 1}}


def copied(value):
    return pickle.loads(pickle.dumps(value))


@pytest.fixture
def lps(monkeypatch):
    """The nodes at which SCIP has begun a new LP."""
    roots, engine = [], engines.Engine
    monkeypatch.setattr(engines, "Engine", lambda *given: roots.append(given[1]) or engine(*given))
    return roots


@pytest.fixture
def by_value(monkeypatch, lps):
    """Everything crosses as a copy, so that no subtree has a warm start."""
    solve_subtree, start_mip = LocalExecutor.solve_subtree, LocalExecutor.start_mip

    def solving(self, model, node, cutoff, params, quantum, link):
        return copied(solve_subtree(self, model, copied(node), cutoff, params, copied(quantum)))

    monkeypatch.setattr(LocalExecutor, "solve_subtree", solving)
    monkeypatch.setattr(LocalExecutor, "start_mip", lambda s, model, node, *r: start_mip(s, model, copied(node), *r))
    return lps


@pytest.mark.parametrize("nodes", [1, 3])
@pytest.mark.parametrize("seed", [3, 7, 8, 11])
def test_each_subtree_in_a_new_lp(seed, nodes, by_value):
    options = {"cuts.most_rounds": seed % 2, "tree.subtree_nodes": nodes, "enumeration.mip_routes": 20}
    result = proved(knotty_instance(seed, 7), heuristics=False, plugin_options=options)
    assert len(by_value) >= result.statistics.nodes / nodes > 0


@pytest.mark.parametrize("seed", [4, 5, 10, 20])
def test_programmes_by_value(seed, by_value):
    assert fault(seed, **TREE_ALONE) is None


def test_one_lp_serves_a_whole_tree(lps):
    assert proved(KNOTTY, **BRANCHING_ALONE).statistics.nodes > 5 and len(lps) == 1


@pytest.mark.parametrize("pooled", [0, 30])
def test_a_new_lp_starts_with_the_routes_of_earlier_nodes(monkeypatch, pooled):
    starts, engine = [], engines.Engine
    monkeypatch.setattr("bnp.node.engine.Engine.has_warm_start", lambda engine, node: False)
    monkeypatch.setattr(engines, "Engine", lambda *given: starts.append(given[1:]) or engine(*given))
    proved(KNOTTY, settings={"tree.pooled_solutions": pooled}, **BRANCHING_ALONE)
    assert any(set(columns.keys()) > set(node.columns.keys()) for node, columns in starts) == bool(pooled)


def test_a_proof_needs_no_warm_start(monkeypatch, lps):
    monkeypatch.setattr("bnp.node.engine.Engine.has_warm_start", lambda engine, node: False)
    files = solved(KNOTTY, **TREE_ALONE, **FEW_CUTS)
    assert files.result["status"] == "optimal" and len(lps) > 2 and files.verdict().startswith("certified: ")


def test_a_subtree_without_a_quantum_solves_all_of_itself(ready):
    searcher = ready(KNOTTY, **BRANCHING_ALONE)
    with closing(LocalExecutor(searcher)) as executor:
        report = executor.solve_subtree(searcher.model, root_of(searcher), math.inf, Params(), Quantum())
    assert not report.open_nodes and report.closed_bound == pytest.approx(optimum(KNOTTY), abs=1e-4)
    assert report.plan.solution(searcher.model.master).cost == pytest.approx(optimum(KNOTTY))
    assert sorted(visit.node.number for visit in report.visits) == list(range(1, report.next_number))


def test_a_cutoff_below_the_optimum_closes_every_node_without_a_plan(ready):
    searcher, cutoff = ready(KNOTTY, **BRANCHING_ALONE), optimum(KNOTTY) - 1
    with closing(LocalExecutor(searcher)) as executor:
        report = executor.solve_subtree(searcher.model, root_of(searcher), cutoff, Params(), Quantum())
    assert not report.open_nodes and cutoff <= report.closed_bound <= optimum(KNOTTY) + 1e-6


def test_a_warm_start_is_not_taken_for_another_node_of_the_same_tag(ready, lps):
    searcher = ready(KNOTTY, **BRANCHING_ALONE)
    with closing(LocalExecutor(searcher)) as executor:
        params = Params()
        down, up = executor.solve_subtree(searcher.model, root_of(searcher), math.inf, params, Quantum(1)).open_nodes
        executor.solve_subtree(
            searcher.model, replace(up, lower=up.lower.copy(), tag=down.tag), math.inf, params, Quantum(1, 4)
        )
    assert len(lps) == 2


ELSEWHERE = """
import math, pickle, sys
from bnp.node.subtree import LocalExecutor
from bnp.search.method import Method
from bnp.solver import BUILT_IN, prepare
from bnp.tree.report import Quantum

model, nodes, params = pickle.load(sys.stdin.buffer)
executor = LocalExecutor(Method(BUILT_IN).searcher(prepare(model.problem.instance, finish=False)))
reports = [executor.solve_subtree(model, node, math.inf, params, Quantum(next_number=100)) for node in nodes]
executor.close()
pickle.dump(reports, sys.stdout.buffer)
"""


def test_another_process_finishes_the_children_of_a_root(ready):
    searcher = ready(KNOTTY, **TREE_ALONE, **FEW_CUTS)
    with closing(LocalExecutor(searcher)) as executor:
        report = executor.solve_subtree(searcher.model, root_of(searcher), math.inf, searcher.params, Quantum(1))
    assert report.visits[0].ending is Ending.BRANCHED and all(node.rows for node in report.open_nodes)
    given = pickle.dumps((searcher.model, report.open_nodes, searcher.params))
    root = Path(__file__).parents[2]
    done = subprocess.run([sys.executable, "-c", ELSEWHERE], input=given, capture_output=True, check=True, cwd=root)
    reports = pickle.loads(done.stdout)
    assert min(report.closed_bound for report in reports) == pytest.approx(optimum(KNOTTY), abs=1e-4)
    costs = [report.plan.solution(searcher.model.master).cost for report in reports if report.plan]
    assert min(costs) == pytest.approx(optimum(KNOTTY))


def stops(route):
    return len(route.stops)


@pytest.mark.parametrize("seed", [0, 4, 10, 27])
def test_a_model_is_frozen_and_pickles(seed, ready):
    knows = ("staff", "clinics", "budget", "seasons")
    few_stops = side_constraints(lambda problem: each_route(stops) <= 99, knows=knows)
    given = settings(junior={"salary": 5})
    model = ready(programme(seed, 5), **given | {"plugins": [*given["plugins"], few_stops]}).model
    data = pickle.dumps(model)
    assert not any(name in data for name in (b"bnp.runtime", b"bnp.node", b"bnp.presolve", b"bnp.hosting"))
    again = pickle.loads(data)
    assert [row.key[1:] for row in again.lp_rows] == [row.key[1:] for row in model.lp_rows]
    assert (again.problem.area_workers == model.problem.area_workers).all() and again.stage == model.stage
    assert not again.problem.most_workers.flags.writeable
    for frozen, name in (again, "side_rows"), (again.master, "objective"):
        with pytest.raises(FrozenInstanceError):
            setattr(frozen, name, None)


CLEAN_UP = {"plugin_options": {"tree.most_columns": 0, "tree.kept_columns": 0}}


@pytest.mark.parametrize("seed", [4, 14, 20, 21, 22])
def test_a_root_that_starts_again_with_few_columns_gives_the_same_optimum(seed, lps):
    instance = programme(seed, 5)
    result = bnp.solve(instance, time_limit=120, **TREE_ALONE, **CLEAN_UP)
    assert result.status == "optimal" and any(root.is_resumed for root in lps)
    assert (result.objective, result.cost) == pytest.approx(best(instance_to_dict(instance)), abs=1e-4)


def test_a_proof_outlasts_the_clean_up(lps):
    few_km = side_constraints(lambda problem: km() <= 1000)
    files = solved(KNOTTY, plugins=[few_km], **BRANCHING_ALONE, **CLEAN_UP)
    assert files.result["status"] == "optimal" and len(lps) == 2 and files.verdict().startswith("certified")


def test_a_plain_root_keeps_its_columns(lps):
    proved(KNOTTY, **BRANCHING_ALONE, **CLEAN_UP)
    assert len(lps) == 1


@pytest.mark.parametrize("seed", [3, 7, 8])
def test_a_postponed_node_comes_back_as_itself(seed, tmp_path):
    heard = []
    options = {"finish": False, "disable": BRANCHING_ALONE["disable"], "plugin_options": {"tree.large_communities": 1}}
    hear = bnp.plugins.observer(
        lambda event: heard.append(event.node.number) if event.kind == "node" and event.node else None
    )
    proved(knotty_instance(seed, 7), tree=tmp_path / "tree.json", plugins=[hear], **options)
    nodes = json.loads((tmp_path / "tree.json").read_text())["nodes"]
    assert len(set(heard)) < len(heard)
    assert all(node["branch"] for node in nodes if node["parent"]) and all(node["outcome"] != "open" for node in nodes)


def test_a_selector_sees_a_node_that_its_mip_gave_back(monkeypatch):
    monkeypatch.setattr(scip, "solve", lambda *_, **__: Outcome(None, -math.inf, False))
    seen = []

    @node_selector
    def oldest(search, nodes):
        seen.extend((node.number, node.bound) for node in nodes)
        return min(nodes)

    options = {"cuts.most_rounds": 0}
    result = proved(KNOTTY, plugins=[oldest], plugin_options=options)
    assert result.statistics.skipped["enumeration.mip_nodes"] and len(set(seen)) > len({number for number, _ in seen})
