"""The page of a trace, in a real browser."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

import bnp
from bnp.cli.main import main
from bnp.plugins import leaders, separator, visits
from tests.browsing import browser as browser
from tests.browsing import expect, watched
from tests.plugins.cases import bare, district
from tests.search.test_parts import DEEP, islands
from tests.trace.cases import KNOTTY, RAINY, branched, traced

MARKUP = "</script><img src=x>"


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def explore(browser):
    def written(*words):
        assert main(["explore", *words, "--output", "page.html"]) == 0
        return open_page()

    with watched(browser) as open_page:
        yield written


def choose(page, number):
    page.fill(".which-node", str(number))
    page.press(".which-node", "Enter")
    expect(page.locator(".pane")).to_have_attribute("data-node", str(number))


def gaps(page):
    """The total of the table of areas, and the sum of its other lines."""
    total, *parts = map(float, page.locator(".area-card td:nth-child(5)").all_inner_texts())
    return total, sum(parts)


@separator(name=MARKUP)
def own_visits(node):
    for i, most in enumerate(node.problem.most_workers):
        yield visits(i).at(i) <= most * leaders(i)


@pytest.mark.long
def test_a_node_is_chosen_and_shown(explore):
    places = [replace(place, id=f"{MARKUP}{k}", name="<b>") for k, place in enumerate(KNOTTY.communities)]
    instance = bnp.Instance(places, matrix=KNOTTY.distances, parameters=KNOTTY.parameters, name=MARKUP)
    trace = traced("t", instance, disable=bare()["disable"], plugins=[own_visits])
    page = explore("t")
    assert page.inner_text("h1") == MARKUP and f"{len(trace.nodes)} nodes" in page.inner_text(".tree-card h2")

    node = branched(trace)[3]
    x, y = page.evaluate(f"panes[0].treeView.pointOf(panes[0].treeView.nodes.get({node.number}))")
    page.click(".tree canvas", position={"x": x, "y": y})
    expect(page.locator(".node-card h2")).to_contain_text(f"Node {node.number}: branched, at depth {node.depth}")
    assert gaps(page) == pytest.approx([trace.result.objective - node.bound] * 2, abs=0.01)

    for title in ("Candidates", MARKUP, "Routes"):
        page.locator(".node-card summary", has_text=title).first.click()
    live = trace.node(node.number)
    expect(page.locator("details", has_text="Stops [visits]").locator("tbody tr")).to_have_count(len(live.routes))
    card = page.inner_text(".node-card")
    branching = re.sub(rf"·{MARKUP}\d", "", page.locator(".node-card code").first.inner_text())
    assert branching == repr(live.branchings[0]) and "The first was chosen" in card
    assert re.search(rf"visits\((\d)·{MARKUP}\1\)\.at\(\1·{MARKUP}\1\)", card)
    assert all(re.match(rf"(\d)·{MARKUP}\1", text) for text in page.locator(".solution-map g text").all_text_contents())
    assert page.locator("img, .pane b").count() == 0

    page.press(".tree canvas", "ArrowUp")
    expect(page.locator(".pane")).to_have_attribute("data-node", str(node.parent))


def test_the_maps_zoom_into_a_town_and_a_branching_marks_its_nodes(explore):
    bnp.solve(bnp.read("district2a"), trace="t", node_limit=5, **bare())
    page = explore("t")
    spans = "[panes[0].planMap, panes[0].solutionMap].map((map) => map.extent[0].span)"
    whole = page.evaluate(spans)[0]
    page.fill(".find", "3")
    page.press(".find", "Enter")
    near = page.evaluate(spans)
    assert near[0] == near[1] < whole and "stop in 3·" in page.inner_text(".node-card")
    page.hover(".solution-map [data-name=communities] [data-community='3']", force=True)
    expect(page.locator(".solution-map .tip")).to_contain_text("Dual of a visit")
    page.click(".whole-map")
    page.click(".solution-map [title='Zoom in']")
    assert page.evaluate(spans) == [whole / 2] * 2

    row = page.locator(".recurring-card tbody tr").first
    row.click()
    assert page.evaluate("panes[0].treeView.marked.size") == int(row.locator("td").nth(2).inner_text())


def test_two_traces_stand_side_by_side(explore):
    sizes = [len(traced(name, plugins=plugins).nodes) for name, plugins in (("without", []), ("with", [own_visits]))]
    page = explore("without", "with")
    assert page.locator(".title").all_inner_texts() == [f"without: {sizes[0]} nodes", f"with: {sizes[1]} nodes"]
    left, right = (pane.bounding_box() for pane in page.locator(".pane").all())
    assert left["y"] == right["y"] and left["x"] + left["width"] <= right["x"]
    assert MARKUP in page.inner_text("#summary") and page.locator(".curve-card svg svg g").count() == 8


def test_it_says_what_it_leaves_out_and_that_a_trace_is_cut_off(explore):
    traced("t")
    Path("t").write_bytes(Path("t").read_bytes()[:-9000])
    size = len(bnp.read_trace("t").nodes)
    page = explore("t", "--nodes", "7")
    said = " ".join(page.locator(".notice").all_inner_texts())
    assert "cut off" in said and f"holds 7 nodes and leaves out {size - 7}" in said


def test_each_part_has_its_tree(explore):
    trace = traced("t", islands(), **DEEP | {"heuristics": True})
    page = explore("t")
    assert page.locator(".which-tree option").count() == 3
    for node in {node.search: node for node in branched(trace)}.values():
        choose(page, node.number)
        assert gaps(page) == pytest.approx([trace.result.objective - node.bound] * 2, abs=0.01)


def test_seasons_and_both_stages_of_a_budget(explore):
    trace = traced("t", RAINY, node_limit=9)
    page = explore("t")
    page.select_option(".which-season", "wet")
    assert (
        gaps(page)[0] == pytest.approx(gaps(page)[1], abs=0.01) if trace.plan else "–" in page.inner_text(".area-card")
    )

    trace = traced("t", district(1).with_parameters(budget=0.8 * bnp.solve(district(1)).objective), **bare())
    page = explore("t")
    for root, best in zip((node for node in trace.nodes if node.parent is None), ("objective", "cost"), strict=True):
        choose(page, root.number)
        assert gaps(page) == pytest.approx([getattr(trace.result, best) - root.bound] * 2, abs=0.01)


def test_it_outlasts_cards_without_room(explore):
    trace = traced("t", node_limit=5)
    page = explore("t")
    for height in ("0", ""):
        page.evaluate(f"document.querySelectorAll('.pane .card').forEach((card) => card.style.height = '{height}')")
        page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    choose(page, trace.nodes[-1].number)


def test_a_solve_without_a_tree(explore):
    bnp.solve(bnp.Instance.from_arrays([10**5], [[0]], parameters={"work_days": 1}), trace="t")
    assert "ended before any tree" in explore("t").inner_text("body")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("t t t -o p.html", "one trace or two"),
        ("t -o t", "would overwrite the input"),
        ("missing -o p.html", "cannot read missing"),
        ("t -o p.html --nodes 0", "--nodes"),
    ],
)
def test_bad_input(words, message, capsys):
    traced("t", node_limit=1)
    assert main(["explore", *words.split()]) == 2 and message in capsys.readouterr().err
    assert not Path("p.html").exists() and bnp.read_trace("t").nodes
