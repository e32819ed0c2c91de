import json
from dataclasses import replace

import pytest

import bnp
from bnp.cli.main import main
from tests.paper.small import line


@pytest.fixture
def files(tmp_path, monkeypatch):
    """a and b are 2 km apart, and c lies 10 km beyond b. The plan is solved for visits of 1.5 hours."""
    monkeypatch.chdir(tmp_path)
    instance = line([300, 100, 50], [2, 10])
    bnp.write(instance, "line.json")
    result = bnp.solve(instance, method="paper", visit_hours=1.5)
    bnp.write(result, "result.json")
    bnp.write(replace(result, plan=replace(result.plan, leaders=())), "broken.json")
    bnp.write(replace(result, plan=None, objective=None, status="time_limit"), "empty.json")


def figures(capsys, *words):
    assert main(["stats", *words, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_description_by_hand(files, capsys):
    (found,) = figures(capsys, "line.json")["instances"]
    assert (found["name"], found["communities"], found["people"]) == ("line", 3, 450)
    assert found["population"] == pytest.approx({"least": 50, "most": 300, "mean": 150, "deviation": 17500**0.5})
    assert found["km"] == pytest.approx({"least": 2, "most": 12, "mean": 8, "deviation": 28**0.5})
    assert [found["percent_within"][km] for km in ("2.5", "10", "15")] == pytest.approx([500 / 9, 700 / 9, 100])
    assert found["people_within_radius"]["mean"] == pytest.approx(850 / 3)


@pytest.mark.parametrize("words", ["district2a -D 30 40", "-D 30 40 district2a", "-D 30,40 district2a -D 30"])
def test_several_distances(words, capsys):
    cycles = figures(capsys, *words.split())["instances"][0]["cycles"]
    assert [(c["max_distance"], c["non_dominated"]) for c in cycles] == [(30, 4041), (40, 7465)]


@pytest.mark.parametrize("words", ["line.json result.json", "line.json --result result.json --visit-hours 3"])
def test_workloads_use_the_results_parameters(files, words, capsys):
    found = figures(capsys, *words.split())
    (leader,) = found["leaders"]
    assert (leader["km"], leader["visit_hours"], leader["work_hours"]) == pytest.approx((24, 4.5, 5.3))
    loads = [(w["host"], w["people_per_worker"], w["longest_walk_km"]) for w in found["workers"]]
    assert loads == [("a", 200, 2), ("c", 50, 0)]


def test_tables_are_printed_and_exported(files, tmp_path, capsys):
    assert main(["stats", "line.json", "result.json", "--export", "t.md", "--export", "t.csv"]) == 0
    for text in (capsys.readouterr().out, (tmp_path / "t.md").read_text(), (tmp_path / "t.csv").read_text()):
        assert all(part in text for part in ("Table 4", "Table 6", "Table 15", "Tables 9-11", "longest walk"))


def test_a_count_that_is_cut_short_says_so(capsys):
    assert main(["stats", "district3a", "--most-tours", "10"]) == 0
    printed = capsys.readouterr().out
    assert " >" in printed and "cut short" in printed


def test_unjoined_pairs_are_left_out(files, capsys):
    bnp.write(replace(line([10, 20], [1]), roads=None, matrix=[[0, float("inf")], [float("inf"), 0]]), "apart.json")
    (found,) = figures(capsys, "apart.json")["instances"]
    assert (found["unjoined_pairs"], found["km"]["mean"]) == (1, None)


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("", 2, "give an instance"),
        ("line.json broken.json", 2, "supervision"),
        ("line.json district1a result.json", 2, "one instance and one result"),
        ("line.json -D far", 2, "-D needs numbers"),
        ("line.json -D nan", 2, "max_distance"),
        ("line.json --export t.pdf", 2, ".csv"),
        ("line.json empty.json", 1, "no plan"),
    ],
)
def test_bad_input(files, words, status, message, capsys):
    assert main(["stats", *words.split()]) == status
    assert message in capsys.readouterr().err


@pytest.fixture
def programme(tmp_path, monkeypatch):
    """a and b are 10 km apart, or 12 in the rains, and an empty clinic lies 3 km beyond b."""
    monkeypatch.chdir(tmp_path)
    places = [bnp.Community("a", 300), bnp.Community("b", 100), bnp.Community("c", 0, clinic=True)]
    dry, wet = ([bnp.Road("a", "b", km), bnp.Road("b", "c", 3)] for km in (10, 12))
    seasons = [bnp.Season("dry", 0.6), bnp.Season("rainy", 0.4, 12, wet)]
    instance = bnp.Instance(places, dry, parameters=bnp.Parameters(clinic_radius=3), seasons=seasons)
    bnp.write(instance, "programme.json")
    return instance


def test_an_empty_clinic_is_no_community(programme, capsys):
    (found,) = figures(capsys, "programme.json")["instances"]
    assert (found["communities"], found["population"]["least"], found["km"]["mean"]) == (2, 100, 10)
    assert (found["clinics"], found["underserved_communities"], found["underserved_people"]) == (1, 1, 300)


def test_only_the_papers_cycles_are_counted(programme, capsys):
    assert main(["stats", "programme.json"]) == 0
    printed = capsys.readouterr()
    assert "Underserved" in printed.out and "Table 6" not in printed.out
    assert "has no clinics and no seasons" in printed.err
    assert main(["stats", "programme.json", "-D", "30"]) == 2
    assert "leave out -D" in capsys.readouterr().err
    assert figures(capsys, "district2a", "--budget", "100")["instances"][0]["cycles"][0]["non_dominated"] == 4041


def test_each_season_has_its_own_week(programme, capsys):
    bnp.write(bnp.solve(programme, clinic_radius=0), "result.json")
    found = figures(capsys, "programme.json", "result.json")
    weeks = [(week["season"], week["km"], week["work_hours"] - week["visit_hours"]) for week in found["leaders"]]
    assert weeks == [("dry", 20, pytest.approx(20 / 30)), ("rainy", 24, 2)]
    assert found["instances"][0]["clinic_radius"] == 0


def test_an_empty_plan_has_empty_workloads(programme, tmp_path):
    bnp.write(bnp.solve(programme, budget=0), "result.json")
    assert main(["stats", "programme.json", "result.json", "--export", "t.tex", "--export", "t.csv"]) == 0
    assert (tmp_path / "t.csv").read_text(encoding="utf-8-sig").endswith("longest walk km\n")
