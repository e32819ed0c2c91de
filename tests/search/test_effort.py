"""The CPU time and the work of a result, shuffled instances, and the file of the tree."""

import json

import numpy as np
import pytest

import bnp
from bnp.domain.instance import shuffled
from bnp.io.formats import instance_from_dict, instance_to_dict
from bnp.plugins import leaders, observer, visits, workers
from tests.plugins.cases import bare, district
from tests.programme.cases import programme
from tests.search.judging import BRANCHING_ALONE, optimum
from tests.search.test_parts import DEEP, islands
from tests.trace.cases import KNOTTY


@pytest.mark.parametrize(("instance", "settings"), [(KNOTTY, {}), (islands(), DEEP), (district(1), {"budget": 300})])
def test_the_work_repeats_on_any_number_of_threads(instance, settings, tmp_path):
    heard = []
    one, two = (bnp.solve(instance, threads=n, plugins=[observer(heard.append)], **settings) for n in (1, 2))
    assert one.statistics.work == two.statistics.work == pytest.approx(heard[-1].work, abs=1e-3) and heard[-1].work > 0
    for name in ("work", "cpu_seconds"):
        along = [getattr(point, name) for point in (*one.statistics.history, one.statistics)]
        assert along == sorted(along) and along[-1] > 0
    bnp.write(one, tmp_path / "r.json")
    assert bnp.read_result(tmp_path / "r.json").statistics == one.statistics


@pytest.mark.parametrize("seed", [1, 8, 11, 15])
def test_a_shuffled_instance_is_the_same_problem(seed):
    instance = programme(seed, 6)
    other = shuffled(instance, seed)
    order = [instance.ids.index(name) for name in other.ids]
    assert sorted(order) == list(range(len(order))) != order
    for copy in (other, instance_from_dict(instance_to_dict(other))):
        for season in (None, *(season.name for season in instance.seasons)):
            assert copy.distances_in(season) == pytest.approx(instance.distances_in(season)[np.ix_(order, order)])
    plain, result = bnp.solve(instance), bnp.solve(instance, shuffle=seed)
    assert (result.status, result.objective) == (plain.status, pytest.approx(plain.objective))
    assert result.plan is None or bnp.check(instance, result).valid


def test_shuffling_changes_the_search_and_repeats():
    results = [bnp.solve(KNOTTY, shuffle=seed, **BRANCHING_ALONE) for seed in (0, 0, 1, 2)]
    searches = [(result.statistics.work, result.statistics.columns) for result in results]
    assert searches[0] == searches[1] and len(set(searches)) == 3
    assert [result.objective for result in results] == pytest.approx([optimum(KNOTTY)] * 4)


@pytest.mark.parametrize(
    ("settings", "message"), [({"shuffle": -1}, "shuffle"), ({"certificate": "p"}, "no --shuffle")]
)
def test_bad_shuffles(settings, message):
    with pytest.raises(bnp.InputError, match=message):
        bnp.solve(KNOTTY, **{"shuffle": 1} | settings)


def test_a_checkpoint_is_of_one_order(tmp_path):
    bnp.solve(KNOTTY, shuffle=1, checkpoint=tmp_path / "c", node_limit=1)
    with pytest.raises(bnp.InputError, match="another instance, or to another --shuffle"):
        bnp.solve(KNOTTY, shuffle=2, checkpoint=tmp_path / "c")


def test_the_tree_as_a_picture(tmp_path):
    pytest.importorskip("matplotlib")
    for name, start in (("t.png", b"\x89PNG"), ("t.SVG", b"<?xml"), ("t.pdf", b"%PDF")):
        bnp.solve(district(1), tree=tmp_path / name, node_limit=4, **bare())
        assert (tmp_path / name).read_bytes().startswith(start)
    with pytest.raises(bnp.InputError, match=r"end its name in \.png"):
        bnp.solve(district(1), tree=tmp_path / "t.jpg")


@pytest.mark.parametrize("limit", range(2, 30, 3))
def test_no_open_node_of_the_tree_lies_above_the_best_plan(tmp_path, limit):
    settings = {"fix-totals.communities": 0}
    result = bnp.solve(
        KNOTTY, tree=tmp_path / "t.json", node_limit=limit, settings=settings, **bare() | {"heuristics": True}
    )
    nodes = json.loads((tmp_path / "t.json").read_text())["nodes"]
    assert all(node["bound"] < result.objective - 2e-6 for node in nodes if node["outcome"] == "open")


def test_an_inequality_prints_no_term_whose_factor_is_0():
    assert repr(visits(1) + 0 * workers([1, 2]) - leaders(3) + leaders(3) <= 4) == "visits(1) <= 4"
    assert repr(0 * workers() >= 1) == "0 >= 1"
