import csv
from pathlib import Path

import pytest

from bnp.cli.experiments.arguments import numbers
from bnp.cli.experiments.comparison import method_configurations
from bnp.cli.experiments.configuring import of_flags
from bnp.cli.main import main
from bnp.experiments.analysis.sweep_tables import sweep_tables
from bnp.experiments.design.cases import Case
from bnp.experiments.design.configuration import Configuration
from bnp.experiments.design.sweep import Sweep

BNP = [Configuration("bnp", 100)]


def exported():
    return list(csv.DictReader(Path("t.csv").read_text(encoding="utf-8-sig").splitlines()))


def test_changes_are_against_the_base_at_the_same_distance(pair, journal, capsys):
    words = ["-D", "40", "30", "--max-population", "300,250", "--method", "paper", "--export", "t.csv"]
    assert main(["sweep", pair, *words]) == 0
    columns = ("D", "max_population", "workers", "leaders", "routing cost", "Δ workers %", "Δ total %")
    assert [[float(row[name]) for name in columns] for row in exported()] == [
        [30, 250, 3, 2, 0, 0, 0],
        pytest.approx([30, 300, 2, 2, 0, -100 / 3, -1750 / 172.5]),
        [40, 250, 3, 1, 1.8, 0, 0],
        pytest.approx([40, 300, 2, 1, 1.8, -100 / 3, -1750 / 114.3]),
    ]
    assert "Changes against max_population = 250, at the same instance and D" in capsys.readouterr().out
    lines = journal("sweep.jsonl")
    order = [line["key"] for line in lines]
    assert [line["started_from"] for line in lines] == [None, order[0], order[0], order[2]]


def test_a_plan_that_is_infeasible_for_the_next_cell_does_not_start_it(pair, journal):
    for distances in ("40", "30,40"):
        assert main(["sweep", pair, "-D", distances, "--method", "paper"]) == 0
    last = journal("sweep.jsonl")[-1]
    assert (last["parameters"]["max_distance"], last["status"], last["started_from"]) == (30, "optimal", None)


def test_two_step_against_exact(pair):
    """At 1 km apart, a's workers cover b. The exact model has cycles at a, at b and through both; two-step, one."""
    Path(pair).write_text(Path(pair).read_text().replace("18", "1"))
    assert main(["sweep", pair, "--method", "paper", "two-step", "--export", "t.csv"]) == 0
    exact, heuristic = exported()
    assert (exact["method"], exact["cycles %"], float(heuristic["Δ total %"])) == ("paper", "", 0)
    assert 0 < float(heuristic["cycles %"]) <= 100 / 3 + 1e-6


def test_one_at_a_time_adds_the_base_case(pair):
    values = {"max_distance": [60], "visit_hours": [1.5], "max_population": [300, 350]}
    cells = Sweep.over([Case.read(pair)], values, BNP, one_at_a_time=True).cells()
    labels = ["", " visit_hours=1.5", " max_population=300", " max_population=350"]
    assert [(case.label, base.label) for case, base in cells] == [(f"pair D=60{x}", "pair D=60") for x in labels]


def test_two_step_is_never_started(pair):
    methods = [of_flags(name, ["--method", name], 1) for name in ("bnp", "two-step")]
    assert [job.warm for job in Sweep.over([Case.read(pair)], {}, methods).jobs(0, warm=True)] == [True, False]


def test_a_change_is_marked_when_its_base_is_not_proved(pair, made_up):
    sweep = Sweep.over([Case.read(pair)], {"max_distance": [30, 40, 50]}, BNP)
    base, wider, widest = (case for case, _ in sweep.cells())
    plan = {"workers": 3, "leaders": 2, "routing_cost": 0.0, "lower_bound": 100}
    runs = [
        made_up("bnp", "time_limit", base, objective=200, **plan),
        made_up("bnp", "optimal", wider, objective=100, **plan),
        made_up("bnp", "crashed", widest),
    ]
    (plans, changes), _ = sweep_tables(sweep, runs, {}, "")
    assert [str(row[6]) for row in plans.rows] == ["200.00*", "100.00", "None"]
    assert [str(row[-1]) for row in changes.rows] == ["-50.00*", "None"]
    assert plans.note.startswith("* Not proved")


def test_lists_and_ranges():
    assert numbers("-x", ["1,", "2,3", "0.1:0.3:0.1", "3:4"]) == [1, 2, 3, 0.1, 0.2, 0.3, 4]


def test_a_sweep_over_a_plug_ins_option(pair, journal):
    flags = "-D 40 --plugin bnp.variants.fair --set fair.most_cost=120,180 --export t.csv --plot t.svg"
    assert main(["sweep", pair, *flags.split()]) == 0
    rows = csv.DictReader(Path("t.csv").read_text(encoding="utf-8-sig").splitlines())
    assert [(row["fair.most_cost"], row["total cost"], row["longest_week"]) for row in rows] == [
        ("120", "114.3", "7.2"),
        ("180", "172.5", "4"),
    ]
    assert journal("sweep.jsonl")[1]["started_from"] == journal("sweep.jsonl")[0]["key"]
    assert "longest_week" in Path("t.svg").read_text()


def test_only_a_numeric_option_has_several_values():
    Path("p.py").write_text("from bnp.plugins import *\n@separator\ndef p(node, ids='', most=1): pass")
    swept = method_configurations(["bnp"], ["--plugin=p.py", "--set=p.ids=1,2", "--set=p.most=1:3"], 9)
    assert [configuration.flags for configuration in swept] == [
        ("--set=p.ids=1,2", f"--set=p.most={k}") for k in (1, 2, 3)
    ]
