"""The judgement of a trace. For a soak over random programmes: python -m tests.trace.judging CASES [FIRST]"""

import math
import sys
import tempfile
import traceback
import warnings
from pathlib import Path

import pytest

import bnp
from bnp.explore.page import page
from bnp.inspection.replay import Replay
from tests.programme.cases import SETTINGS, programme
from tests.samples import knotty_instance


def counts(result):
    statistics = result.statistics
    figures = statistics.nodes, statistics.columns, statistics.cuts, statistics.work
    return result.status, result.objective, result.lower_bound, *figures


def assert_is_a_tree(trace):
    nodes = {node.number: node for node in trace.nodes}
    assert len(nodes) == len(trace.nodes)
    for node in trace.nodes:
        if node.parent is not None:
            parent = nodes[node.parent]
            assert (parent.outcome, parent.depth + 1, parent.search) == ("branched", node.depth, node.search)
            assert node.bound >= parent.bound - 1e-9 or node.outcome != "open"
    assert {node.parent for node in trace.nodes} - {None} == {n for n in nodes if nodes[n].outcome == "branched"}


def assert_comes_back(trace, most=math.inf):
    """Each branched node has its bound again, and its LP the value that it had. Else `node` would warn."""
    branched = [node for node in trace.nodes if node.outcome == "branched"]
    for node in branched[:: max(1, int(len(branched) // most))]:
        with warnings.catch_warnings(action="error"):
            live = trace.node(node.number)
        assert (live.number, live.depth) == (node.number, node.depth)
        assert live.bound == pytest.approx(node.bound, rel=1e-12)
        assert len(live.branchings) >= node.depth
        assert all(live.violation(inequality) < 1e-5 for inequality in live.branchings)


def assert_subtrees_hold_the_optimum(trace):
    """The children of the first root, each searched anew, have a plan as good as the solve's."""
    root = trace.nodes[0]
    best = trace.result.cost if root.search == "cheapest plan" else trace.result.objective
    if root.outcome != "branched" or trace.result.status != "optimal":
        return
    found = []
    for child in (node for node in trace.nodes if node.parent == root.number and node.outcome != "infeasible"):
        try:
            subtree = trace.node(child.number).solve(time_limit=120)
        except bnp.InputError as error:
            assert "its LP is infeasible" in str(error)
            continue
        assert subtree.status == "fathomed"
        if subtree.plan is not None:
            assert bnp.check(trace.instance, subtree.plan).valid
            found.append(subtree.objective)
    assert min([*found, trace.node(root.number).upper_bound]) == pytest.approx(best, abs=1e-4)


def judge(instance, path, **settings):
    traced = bnp.solve(instance, trace=path, **settings)
    assert counts(traced) == counts(bnp.solve(instance, **settings))
    trace = bnp.read_trace(path)
    assert counts(trace.result) == counts(traced)
    assert_is_a_tree(trace)
    assert_comes_back(trace, most=10)
    if trace.nodes and not (instance.seasons and trace.nodes[0].search):
        assert_subtrees_hold_the_optimum(trace)
    return trace


if __name__ == "__main__":
    warnings.simplefilter("ignore", bnp.InputWarning)
    cases, first = int(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0
    faults = nodes = 0
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first, first + cases):
            instance = programme(seed, 7) if seed // 16 % 3 else knotty_instance(seed, 7)
            try:
                settings = {"node_limit": None, "time_limit": 60} | SETTINGS[seed % 7 % len(SETTINGS)]
                nodes += len(judge(instance, Path(folder, "t"), **settings).nodes)
                page([Replay(Path(folder, "t"))])
            except Exception:
                faults += 1
                print(f"case {seed}: {traceback.format_exc()}", flush=True)
    print(f"{faults} faults in {cases} cases with {nodes} nodes")
    sys.exit(faults > 0)
