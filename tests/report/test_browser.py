"""The page in a real browser."""

import io
from dataclasses import replace

import pytest

from bnp import Road
from bnp.domain.statistics import Statistics
from tests.browsing import browser as browser
from tests.browsing import expect, watched

pypdf = pytest.importorskip("pypdf")

NAMES = "#map .trace:last-child text"


@pytest.fixture
def visit(browser, report):
    """Writes a page and opens it."""

    def written(instance, result, *flags):
        assert report(instance, result, "--output", "page.html", *flags) == (result.plan is None)
        return open_page()

    with watched(browser) as open_page:
        yield written


def traces(page, chart="map"):
    return {trace.get("name"): trace for trace in page.evaluate("id => document.getElementById(id).data", chart)}


def width_in_km(page):
    low, high = page.evaluate("document.getElementById('map').layout.xaxis.range")
    return high - low


def point_at(page, selector):
    box = page.locator(selector).first.bounding_box()
    middle = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(*middle)
    return middle


@pytest.mark.long
def test_picking_a_leader_and_a_day(visit, district, outcome):
    page = visit(district, outcome)
    whole = width_in_km(page)
    expect(page.locator(".day:visible")).to_have_count(0)

    page.locator(".leader").first.click()
    expect(page.locator(".day:visible")).to_have_count(2)
    expect(page.locator(NAMES)).to_have_count(3)
    assert set(page.locator(NAMES).all_text_contents()) == {"<script>", "[red]", "=1+1"}
    drawn = traces(page)
    assert drawn["picked"]["x"] == drawn["leader 1"]["x"]
    assert drawn["leader 2"]["opacity"] < 0.3
    assert width_in_km(page) < whole / 2

    page.locator(".day").first.click()
    expect(page.locator(NAMES)).to_have_count(2)

    page.locator("#all").click()
    expect(page.locator(NAMES)).to_have_count(5)
    assert traces(page)["picked"]["x"] == []
    assert width_in_km(page) == pytest.approx(whole)


@pytest.mark.long
def test_the_map_zooms_finds_and_takes_clicks(visit, district, outcome):
    page = visit(district, outcome)
    whole = width_in_km(page)
    page.locator('#map [data-title="Zoom in"]').click()
    expect(page.locator("#map .annotation")).to_have_text("2 km")
    assert width_in_km(page) == pytest.approx(whole / 2)

    page.locator("#find").fill("A_B")
    page.keyboard.press("Enter")
    expect(page.locator(".picked b")).to_have_text("a_b & c%")

    page.keyboard.press("Escape")
    expect(page.locator(".picked")).to_have_count(0)
    middle = point_at(page, "#map .trace:has(.textpoint) .point")
    expect(page.locator("#map .hovertext")).to_contain_text("<script> (a)300 people2 workers for 400 people")
    page.mouse.click(*middle)
    expect(page.locator(".picked b")).to_have_text("<script>")

    page.locator("#show-routes").uncheck()
    assert traces(page)["leader 1"]["visible"] is False


@pytest.mark.long
def test_names_stay_text_and_the_charts_hold_the_results_figures(visit, district, outcome):
    page = visit(district, outcome)
    assert set(page.locator(NAMES).all_text_contents()) == {c.name for c in district.communities}
    assert page.title().startswith(district.name)
    for text in (district.name, district.source, "<u>my cut</u>", *(c.name for c in district.communities)):
        assert text in page.locator("body").inner_text()
    assert page.locator("script").count() == 3

    assert traces(page, "costs")[None]["x"] == pytest.approx([87.5, 120, 1.3])
    assert traces(page, "leader-loads")["Visiting"]["y"] == [6, 4]
    assert traces(page, "leader-loads")["Riding"]["y"] == pytest.approx([18 / 30, 8 / 30])
    assert traces(page, "worker-loads")[None]["y"] == [200, 200, 150, 50]
    assert traces(page, "bounds")["Best plan"]["y"] == [None, 220, 208.8, 208.8]
    assert traces(page, "bounds")["Lower bound"]["y"] == [0, 200, 205, 205]


@pytest.mark.long
def test_a_bare_matrix_and_a_result_with_nothing_in_it(visit, district, outcome, unplaced):
    instance = unplaced(replace(district, roads=None, matrix=district.distances))
    page = visit(instance, replace(outcome, plan=None, objective=None, statistics=Statistics()))
    for text in ("There is no plan", "laid out from their road distances", "no history", "no plug-ins"):
        assert text in page.locator("body").inner_text()
    expect(page.locator("#map .point")).to_have_count(5)
    expect(page.locator("nav")).to_be_hidden()


@pytest.mark.long
def test_a_plan_to_hand_out_on_paper_and_on_a_phone(visit, district, outcome):
    instance = replace(district, drawn_footpaths=[Road("a", "b", 1)], import_warnings=["<b>row 4</b> is odd"])
    page = visit(instance, outcome, "--currency", "<i>LD")
    tops = [
        page.locator(f"#{name}").bounding_box()["y"]
        for name in ("notice", "map", "weeks", "warnings", "costs", "solver")
    ]
    assert tops == sorted(tops)
    expect(page.locator("#warnings li")).to_have_text(list(instance.import_warnings))
    expect(page.locator("dd").first).to_have_text("208.800 <i>LD")
    expect(page.locator("#costs .xtitle")).to_have_text("weekly cost (<i>LD)")
    drawn = traces(page)
    assert len(drawn["footpaths"]["x"]) == 3 and "dash" in drawn["footpaths"]["line"].keys() - drawn["roads"]["line"]

    sheets = pypdf.PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True))).pages
    assert [round(side * 25.4 / 72) for side in sheets[0].mediabox[2:]] == [210, 297]
    front, first, second, last = (" ".join(sheet.extract_text().split()) for sheet in sheets)
    assert all(text in front for text in ("208.800", "=1+1", "a_b & c%", "Footpath", "1 warning", district.source))
    assert first.startswith("Leader 1: <script> (a)") and "At home in <script> (2 visits)" in first and "[red]" in first
    assert second.startswith("Leader 2: a_b & c% (d)") and "[red]" not in second
    assert "is odd" in last and "max_distance" in last
    assert page.locator(".handout .paper-map > svg").count() == 2

    page.set_viewport_size({"width": 360, "height": 700})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 360")
    assert page.evaluate(
        "[...document.querySelectorAll('.card:has(table)')].every(c => c.scrollWidth <= c.clientWidth)"
    )
    assert page.locator('#weeks td[data-label="Route"]').first.bounding_box()["width"] > 300


def rows(page, card):
    return [" ".join(text.split()) for text in page.locator(f"#{card} tbody tr:visible").all_inner_texts()]


@pytest.mark.long
def test_a_programme_on_the_screen_on_paper_and_on_a_phone(visit, programme, year):
    page = visit(programme, year)
    assert rows(page, "staff") == ["Workers 2 1 3", "Leaders 1 1 2"]
    assert rows(page, "seasons") == [
        "dry 75% 30 2 18.0 0.6 0.90",
        "=<b>wet 25% 12 2 24.0 2.0 1.20",
        "Mean by share 2 19.5 0.9 0.98",
    ]
    assert rows(page, "uncovered") == ["a_b & c% (d) 150"]
    assert rows(page, "clinics")[0] == "<i>Hill (k) Nobody 0" and rows(page, "clinics")[1].endswith("(e) 50 2")
    assert rows(page, "weeks")[-1] == "2 m · existing, at a clinic No visits to make"
    assert traces(page, "cover")[None]["x"] == [600, 50, 150]
    assert traces(page, "costs")[None]["x"] == pytest.approx([52.5, 120, 0.975])
    dry = traces(page)
    assert [sorted(dry[name]["customdata"]) for name in ("clinics", "uncovered")] == [[5, 6], [3]]
    assert dict(zip(dry["bases"]["customdata"], dry["bases"]["marker"]["line"]["width"])) == {0: 1, 6: 2}
    hovers = dict(zip(dry["communities"]["customdata"], dry["communities"]["hovertext"]))
    assert "1 existing, 1 new" in hovers[0] and "Left uncovered" in hovers[3] and "clinic at m is 2.0 km" in hovers[4]

    page.locator(".leader").first.click()
    page.locator(".day:visible").last.click()
    page.locator("#switch input").first.press("ArrowRight")
    expect(page.locator("#weeks h2")).to_have_text("Each leader's week · =<b>wet", use_inner_text=True)
    expect(page.locator(".picked .day:visible").last).to_contain_text("24.0 km · 4.0 h")
    wet = traces(page)
    assert (len(dry["closed"]["x"]), len(wet["closed"]["x"])) == (0, 3)
    assert wet["picked"]["x"] == wet["leader 1"]["x"] != dry["leader 1"]["x"]
    assert traces(page, "leader-loads")["Riding"]["y"] == [2, 0]
    page.locator("#uncovered button").press("Enter")
    assert traces(page)["found"]["x"] == dry["uncovered"]["x"]

    sheets = pypdf.PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True))).pages
    front, tables, rains, first, second, idle, _, last = (" ".join(sheet.extract_text().split()) for sheet in sheets)
    assert "Season dry" in front and "Season =<b>wet" in rains and "Closed in the season" in rains
    assert "150 people in 1 community" in tables and "No visits to make" in idle and "budget" in last
    assert "season dry" in first and "18.0" in first and "season =<b>wet" in second and "24.0" in second

    page.set_viewport_size({"width": 360, "height": 700})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 360")
    page.locator("#hosts").scroll_into_view_if_needed()
    expect(page.locator("#switch")).to_be_in_viewport()
