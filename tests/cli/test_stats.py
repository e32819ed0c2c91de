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
