import csv
import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

import bnp


def features(kind):
    return [f for f in json.loads(Path("plan.geojson").read_text())["features"] if f["properties"]["kind"] == kind]


def test_the_schedule_times_each_stop_and_holds_no_formula(report, district, outcome):
    assert report(district, outcome, "--csv", "plan.csv") == 0
    assert Path("plan.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    rows = list(csv.DictReader(Path("plan.csv").read_text("utf-8-sig").splitlines()))
    columns = ("leader", "day", "community_id", "visits", "km", "arrive_hours", "leave_hours")
    assert [" ".join(row[name] for name in columns) for row in rows] == [
        "1 1 a 2 0 0 4",
        "1 2 a 0 0 0 0",
        "1 2 c 1 9 0.3 2.3",
        "1 2 a 0 9 2.6 2.6",
        "2 1 d 1 0 0 2",
        "2 1 e 1 4 2.133 4.133",
        "2 1 d 0 4 4.267 4.267",
    ]
    assert {"<script>", "'=1+1", "a_b & c%"} < {row["community_name"] for row in rows}


def test_geojson_has_the_given_positions_and_no_guessed_junction(report, district, outcome):
    assert report(district, outcome, "--geojson", "plan.geojson") == 0
    assert [f["geometry"]["coordinates"] for f in features("community")] == [
        [c.lon, c.lat] for c in district.communities
    ]
    home, ride, _ = features("route")
    assert home["geometry"] == {"type": "Point", "coordinates": [-10, 6]}
    assert ride["geometry"]["coordinates"] == [[-10, 6], [-9.94, 6.05], [-10, 6]]
    assert ride["properties"].items() >= {"leader": 1, "day": 2, "km": 18, "hours": 2.6}.items()
    assert [(f["properties"]["community"], f["properties"]["covered_by"]) for f in features("coverage")] == [("b", "a")]
    assert [f["properties"]["people_served"] for f in features("community")] == [400, 0, 200, 150, 50]


def test_geojson_invents_no_position(report, district, outcome, unplaced, capsys):
    assert report(unplaced(district, {"c"}), outcome, "--geojson", "plan.geojson") == 0
    assert "no position for 1" in capsys.readouterr().err
    assert [f["geometry"] is None for f in features("community")] == [False, False, True, False, False]
    assert [f["geometry"] is None for f in features("route")] == [False, True, False]


def test_a_gis_does_not_take_km_for_degrees(report, district, outcome, capsys):
    pyogrio = pytest.importorskip("pyogrio")
    flat = [replace(c, lon=None, lat=None, x=200.0 * k, y=k) for k, c in enumerate(district.communities)]
    assert report(replace(district, communities=flat), outcome, "--geojson", "plan.geojson") == 0
    assert "x and y" in capsys.readouterr().err
    layer = pyogrio.read_info("plan.geojson", force_total_bounds=True)
    assert "Local plane in km" in layer["crs"]
    assert layer["total_bounds"] == (0, 0, 800, 4)


def test_geojson_without_positions_is_refused_before_anything_is_written(report, district, outcome, unplaced, capsys):
    assert report(unplaced(district), outcome, "--output", "page.html", "--geojson", "plan.geojson") == 2
    assert "gives no positions" in capsys.readouterr().err
    assert not Path("page.html").exists()


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"objective": 206}, "the plan costs 208.8"), ({"status": "optimal"}, "optimal is claimed")],
)
def test_a_false_claim_is_refused(report, district, outcome, capsys, change, cause):
    assert report(district, replace(outcome, **change), "--output", "page.html") == 2
    assert cause in capsys.readouterr().err
    assert not Path("page.html").exists()


def test_a_result_of_another_instance_is_refused(report, outcome, capsys):
    assert report(bnp.read("district2a"), outcome, "--output", "page.html") == 2
    assert "not a valid result for instance.json" in capsys.readouterr().err


def test_the_results_parameters_count(report, district, outcome):
    assert report(district.with_parameters(max_distance=5, speed=1), outcome, "--csv", "plan.csv") == 0
    assert "9,0.3,2.3" in Path("plan.csv").read_text("utf-8")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ([], "nothing to write"),
        (["--output", "result.json"], "overwrite the input"),
        (["--csv", "instance.json"], "overwrite the input"),
        (["--output", "page.html", "--csv", "./page.html"], "name the same file"),
        (["--output", "page.html", "--csv", "missing/plan.csv"], "does not exist"),
    ],
)
def test_outputs_are_checked_first(report, district, outcome, capsys, flags, cause):
    assert report(district, outcome, *flags) == 2
    assert cause in capsys.readouterr().err
    assert sorted(path.name for path in Path().iterdir()) == ["instance.json", "result.json"]
    assert bnp.read_result("result.json").plan == outcome.plan


def test_without_a_plan_the_files_are_written_and_the_status_is_1(report, district, outcome):
    empty = replace(outcome, plan=None, objective=None)
    assert report(district, empty, "--output", "page.html", "--csv", "plan.csv", "--geojson", "plan.geojson") == 1
    assert "There is no plan." in Path("page.html").read_text("utf-8")
    assert len(Path("plan.csv").read_text().splitlines()) == 1
    assert (len(features("community")), features("route")) == (5, [])


def test_the_schedule_has_each_seasons_week_at_its_speed_on_its_roads(report, programme, year):
    assert report(programme, year, "--csv", "plan.csv") == 0
    rows = [row for row in csv.DictReader(Path("plan.csv").read_text("utf-8-sig").splitlines()) if row["visits"] != "0"]
    columns = "season", "community_id", "km", "arrive_hours", "existing_leader", "existing_workers", "new_workers"
    assert [" ".join(row[name] for name in columns) for row in rows] == [
        "dry a 0 0 0 1 1",
        "dry c 9 0.3 0 1 0",
        "'=<b>wet a 0 0 0 1 1",
        "'=<b>wet c 12 1 0 1 0",
    ]


def properties(kind, *names):
    return [tuple(feature["properties"][name] for name in names) for feature in features(kind)]


def test_geojson_tells_how_each_community_fares_and_each_seasons_routes(report, programme, year):
    assert report(programme, year, "--geojson", "plan.geojson") == 0
    assert properties("community", "cover", "existing_workers", "new_workers", "clinic") == [
        ("covered", 1, 1, False),
        ("covered", 0, 0, False),
        ("covered", 1, 0, False),
        ("uncovered", 0, 0, False),
        ("near_clinic", 0, 0, False),
        *[(None, 0, 0, True)] * 2,
    ]
    assert properties("leader", "season", "existing", "km") == [
        ("dry", False, 18),
        ("dry", True, 0),
        ("=<b>wet", False, 24),
        ("=<b>wet", True, 0),
    ]
    assert [[-10, 6.04] in f["geometry"]["coordinates"] for f in features("route")] == [False, False, False, True]
    assert features("closed") == []  # one of its ends is a junction, whose position is a guess


@pytest.mark.filterwarnings("ignore::bnp.InputWarning")
def test_geojson_has_a_closed_road_whose_place_is_known(report, programme, year):
    junction = bnp.Community("j", 0, lon=-9.96, lat=6.02)
    assert (
        report(replace(programme, communities=[*programme.communities, junction]), year, "--geojson", "plan.geojson")
        == 0
    )
    (road,) = features("closed")
    assert (road["properties"]["season"], road["geometry"]["coordinates"]) == (
        "=<b>wet",
        [[-9.96, 6.02], [-9.94, 6.05]],
    )


def test_a_plain_result_has_no_word_of_a_programme_though_its_instance_has_a_budget(report, district, outcome):
    flags = "--csv", "plan.csv", "--geojson", "plan.geojson", "--output", "page.html"
    assert report(district.with_parameters(budget=1), outcome, *flags) == 0
    assert Path("plan.csv").read_text("utf-8-sig").splitlines()[0].endswith("leave_hours")
    assert not any(word in Path("plan.geojson").read_text() for word in ("season", "existing", "clinic"))
    assert not any(
        word in Path("page.html").read_text("utf-8") for word in ('id="programme"', 'id="switch"', "leaders_at")
    )


def test_a_plan_with_nobody_in_it_lists_the_uncovered_by_size(report, district, year):
    nobody = replace(year, objective=800, lower_bound=800, cost=0, plan=bnp.Plan({}, {}, ()))
    nobody = replace(nobody, parameters=year.parameters.changed(leaders_at="clinics"))
    assert report(district, nobody, "--output", "page.html") == 0
    page = Path("page.html").read_text("utf-8")
    assert re.findall(r'data-community="(\d)"', page) == ["0", "2", "3", "1", "4"]
    assert "800 people in 5 communities" in page and ">clinics</td>" in page and 'id="weeks"' not in page
