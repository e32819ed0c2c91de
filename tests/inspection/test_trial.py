import csv
from pathlib import Path

import pytest

from bnp.cli.main import main
from bnp.plugins import leaders, visits
from tests.plugins.cases import bare, district
from tests.search.test_parts import DEEP, islands
from tests.trace.cases import branched, traced

IDEAS = """
from bnp.plugins import *

@separator
def own_visits(node, factor=1):
    for i, most in enumerate(node.problem.most_workers):
        yield visits(i).at(i) <= factor * most * leaders(i)

@branching_rule
def each_base(node):
    yield from map(leaders, range(node.problem.size))
"""


@pytest.fixture
def attempt(tmp_path, monkeypatch, capsys):
    """Runs the command, and gives its exit status, its table and what it printed."""
    monkeypatch.chdir(tmp_path)
    Path("ideas.py").write_text(IDEAS)

    def run(*words):
        status = main(["plugins", "try", "--on", "t", "--export", "t.csv", *words])
        rows = list(csv.DictReader(Path("t.csv").read_text().splitlines())) if status == 0 else []
        return status, rows, " ".join(" ".join(capsys.readouterr()).split())

    return run


@pytest.mark.parametrize(("instance", "settings"), [(district(1), bare()), (islands(), DEEP | {"heuristics": True})])
def test_the_gains_are_those_of_the_live_nodes(attempt, instance, settings):
    trace = traced("t", instance, **settings)
    status, rows, said = attempt("ideas.py", "--nodes", "3", "--rounds", "1")
    cuts, rules = ([row for row in rows if row["plug-in"] == name] for name in ("own-visits", "each-base"))
    assert status == 0 and len(cuts) == len(rules) == 3 and "own-visits gains at" in said and "each-base has a" in said
    for row in cuts:
        node = trace.node(int(row["node"]))
        given = [visits(i).at(i) <= most * leaders(i) for i, most in enumerate(node.problem.most_workers)]
        gain = min(node.gain([cut for cut in given if node.violation(cut) > 1e-3]), float(row["gap"]))
        assert float(row["gain"]) == pytest.approx(gain, abs=1e-4)
        assert float(row["gap"]) == pytest.approx(trace.result.objective - node.bound, abs=1e-4)
    assert any(float(row["gain"]) > 0 for row in cuts) and any(float(row["search's"]) > 0 for row in rules)


def test_options_chosen_nodes_and_built_in_plug_ins(attempt):
    trace = traced("t", district(1), **bare())
    numbers = [str(node.number) for node in branched(trace)[:2]]
    _, rows, _ = attempt("ideas.py", "leader-link", "--set", "own-visits.factor=1000", "--at", *numbers)
    gains = {
        name: [float(row["gain"]) for row in rows if row["plug-in"] == name] for name in ("own-visits", "leader-link")
    }
    assert gains["own-visits"] == [0, 0] and max(gains["leader-link"]) > 0


def test_a_cut_that_loses_the_best_plan_fails(attempt):
    traced("t", district(1), **bare())
    status, _, said = attempt("ideas.py", "--set", "own-visits.factor=0")
    assert status == 1 and "cuts off the best plan" in said


@pytest.mark.parametrize(
    ("words", "message"),
    [([], "nothing to try"), (["strong"], "nothing to try"), (["ideas.py", "--at", "9999"], "no node 9999")],
)
def test_bad_input(attempt, words, message):
    traced("t", district(1), **bare())
    status, _, said = attempt(*words)
    assert status == 2 and message in said
