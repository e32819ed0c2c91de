import sys
from collections import namedtuple
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import pytest

import bnp
from bnp import InputError, Plan, Road
from bnp.report import draw

patches = pytest.importorskip("matplotlib.patches")
Route = namedtuple("Route", "base stops visits km")


@pytest.fixture
def node(district):
    x = np.eye(5)
    x[0, 1] = x[1, 1] = 0.5
    routes = {Route(0, (0, 2), (2, 1), 18): 1.0, Route(3, (3, 4), (1, 1), 8): 0.25, Route(4, (4,), (1,), 0): 1e-9}
    y, w = np.array([2, 0.5, 1, 1, 1]), np.array([1, 0, 0, 0.25, 0])
    return SimpleNamespace(instance=district, y=y, w=w, x=x, routes=routes, depth=2, number=7, bound=190.5009)


def layer(figure, name):
    return next(lines for lines in figure.axes[0].collections if lines.get_gid() == name)


def texts(figure):
    return [text.get_text() for text in (*figure.texts, *figure.axes[0].texts)]


@pytest.mark.parametrize(("suffix", "start"), [("svg", b"<?xml"), ("PDF", b"%PDF"), ("png", b"\x89PNG")])
def test_the_suffix_gives_the_format(district, outcome, tmp_path, suffix, start):
    draw(district, outcome, path := tmp_path / f"plan.{suffix}")
    assert path.read_bytes().startswith(start)
    assert b"/Type3" not in path.read_bytes()


def test_a_plan_shows_its_routes_and_its_names_as_they_are(district, outcome):
    figure = draw(district, outcome.plan)
    assert (len(layer(figure, "routes").get_paths()), len(layer(figure, "coverage").get_paths())) == (3, 1)
    assert {c.name for c in district.communities} < set(texts(figure))
    assert "cost 208.800, 5 workers, 2 leaders" in texts(figure)[0]
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert not any("script" in text for text in texts(draw(district, outcome, title="", names=False)))


def test_footpaths_are_dashed(district, outcome):
    paths = layer(draw(replace(district, drawn_footpaths=[Road("a", "b", 1)]), outcome), "footpaths")
    assert len(paths.get_paths()) == 1 and paths.get_linestyle()[0][1]


def test_a_node_shows_values_as_widths_and_partly_open_leaders(node):
    figure = draw(node)
    assert list(layer(figure, "routes").get_linewidths()) == pytest.approx([1.5, 1.5, 0.525, 0.525])
    wedges = [patch for patch in figure.axes[0].patches if isinstance(patch, patches.Wedge)]
    assert [wedge.theta2 - wedge.theta1 for wedge in wedges] == [360, 90]
    assert {"3·d\nw=0.25", "1·b\ny=0.50"} < set(texts(figure))
    assert "node 7, depth 2, bound 190.500" in texts(figure)[0]


def test_a_worker_thread_draws_the_same_file(node, tmp_path):
    draw(node, tmp_path / "main.svg")
    with ThreadPoolExecutor(1) as pool:
        pool.submit(draw, node, path=tmp_path / "worker.svg").result()
    assert (tmp_path / "main.svg").read_bytes() == (tmp_path / "worker.svg").read_bytes()
    assert ElementTree.parse(tmp_path / "main.svg").getroot().tag.endswith("svg")


def test_the_picture_says_what_it_lacks(district, outcome, unplaced):
    assert any("laid out from their road distances" in text for text in texts(draw(unplaced(district))))
    assert "no plan" in texts(draw(district, replace(outcome, plan=None, objective=None)))[0]
    title = texts(draw(district, replace(outcome, status="optimal")))[0]
    assert "Invalid" in title and "optimal" not in title


def test_bad_arguments_are_named(district, outcome, node, tmp_path, monkeypatch):
    for arguments, cause in [
        ((district, outcome, tmp_path / "plan.txt"), r"\.svg, \.pdf or \.png"),
        ((node, tmp_path / "missing" / "plan.svg"), "does not exist"),
        ((outcome,), "an Instance or a node"),
        ((outcome, outcome), "an Instance before a plan"),
        ((district, "result.json", "plan.svg"), "a Plan or a Result"),
        ((district, replace(outcome.plan, workers={"z": 1})), "not for this instance"),
    ]:
        with pytest.raises(InputError, match=cause):
            draw(*arguments)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(InputError, match=r"\[plot\]"):
        draw(node)


def marked(figure):
    names = "existing workers", "existing leaders", "clinics", "uncovered"
    return [len(layer(figure, name).get_offsets()) for name in names]


def test_a_programme_is_drawn_in_the_chosen_season(programme, year):
    dry, wet = draw(programme, year), draw(programme, year, season="=<b>wet")
    assert "season dry" in texts(dry)[0] and "season =<b>wet" in texts(wet)[0] and "150 people" in texts(wet)[0]
    assert marked(dry) == marked(wet) == [2, 1, 2, 1]
    assert {"<script> +1", "=1+1"} < set(texts(wet))
    keys = [{text.get_text() for text in figure.axes[0].get_legend().texts} for figure in (dry, wet)]
    assert keys[1] - keys[0] == {"Closed in the season"} and "Near a clinic" in keys[0]
    clinic = layer(wet, "clinics").get_offsets()[0].tolist()
    assert [clinic in layer(f, "routes").get_paths()[1].vertices.tolist() for f in (dry, wet)] == [False, True]
    with pytest.raises(InputError, match="unknown season 'dyr'; did you mean 'dry'"):
        draw(programme, year, season="dyr")


def test_an_empty_plan_leaves_everybody_uncovered(district):
    figure = draw(district.with_parameters(budget=0), Plan({}, {}, ()))
    assert len(layer(figure, "uncovered").get_offsets()) == 5 and "800 people uncovered" in texts(figure)[0]


def test_a_node_is_drawn_in_its_own_season_or_another(programme):
    root = bnp.root(programme.with_parameters(clinic_radius=2, budget=157, work_days=2), cuts=False)
    for view in root.seasons:
        for figure in draw(view), draw(root, season=view.problem.season):
            assert f"season {view.problem.season}: node" in texts(figure)[0]
            assert marked(figure)[:3] == [2, 1, 2]
    left = 1 - root.x.sum(axis=0)[:4]
    assert layer(figure, "uncovered").get_facecolors()[:, 3] == pytest.approx(left[left > 1e-6])
