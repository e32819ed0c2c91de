"""What only a large instance sets off, forced on small ones."""

import json

import pytest

import bnp
from bnp.io.formats import instance_to_dict
from bnp.plugins import km, side_constraints
from bnp.search import shedding
from tests.certificate.proofs import solved
from tests.programme.cases import programme
from tests.programme.exact import best
from tests.samples import knotty_instance
from tests.search.judging import BRANCHING_ALONE, TREE_ALONE, proved


@pytest.fixture
def restarts(monkeypatch):
    """The root keeps only the columns of its solution."""
    seen, restore = [], shedding.Shedding.restore
    monkeypatch.setattr(shedding, "_CROWDED", 0)
    monkeypatch.setattr(shedding, "_KEPT", 0)
    monkeypatch.setattr(shedding.Shedding, "restore", lambda kept, lp: seen.append(kept) or restore(kept, lp))
    return seen


@pytest.mark.parametrize("seed", [4, 14, 20, 21, 22])
def test_a_root_that_sheds_its_columns_gives_the_same_optimum(seed, restarts):
    instance = programme(seed, 5)
    result = bnp.solve(instance, time_limit=120, **TREE_ALONE)
    assert result.status == "optimal" and restarts
    assert (result.objective, result.cost) == pytest.approx(best(instance_to_dict(instance)), abs=1e-4)


def test_a_proof_outlasts_the_shedding(restarts):
    @side_constraints
    def few_km(problem):
        yield km() <= 1000

    files = solved(knotty_instance(3, 7), plugins=[few_km], **BRANCHING_ALONE)
    assert files.result["status"] == "optimal" and restarts
    assert files.verdict().startswith("certified")


def test_a_plain_root_keeps_its_columns(restarts):
    proved(knotty_instance(3, 7), **BRANCHING_ALONE)
    assert not restarts


@pytest.mark.parametrize("seed", [3, 7, 8])
def test_a_node_that_is_set_aside_comes_back(seed, monkeypatch, tmp_path):
    monkeypatch.setattr("bnp.search.selection._LARGE", 1)
    proved(knotty_instance(seed, 7), tree=tmp_path / "tree.json", finish=False, disable=BRANCHING_ALONE["disable"])
    nodes = json.loads((tmp_path / "tree.json").read_text())["nodes"]
    assert any(node["parent"] and not node["branch"] for node in nodes)
    assert all(node["outcome"] != "open" for node in nodes)
