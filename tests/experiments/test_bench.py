import argparse
import csv
import math
from dataclasses import replace
from pathlib import Path

import pytest

from bnp.cli import bench as command
from bnp.cli.experiments.comparison import configurations
from bnp.cli.main import main
from bnp.experiments.analysis.bench_tables import root_gaps, runs_table, summary_table
from bnp.experiments.analysis.measures import by_configuration, performance_ratios
from bnp.io import pictures


def listed(*words):
    parser = argparse.ArgumentParser()
    command.configure(parser)
    return [(c.name, *c.flags, c.time_limit) for c in configurations(parser.parse_args(words))]


def test_methods_side_by_side(pair, bench, journal, capsys):
    outputs = ["--export", "t.csv", "--export", "t.md", "--profile", "p.svg", "--tables", "runs", "summary", "phases"]
    assert bench(pair, "--method", "paper", "two-step", "-D", "40", "--seeds", "3", *outputs) == 0
    paper = journal()[0]
    assert (paper["status"], paper["workers"], paper["leaders"], paper["seed"]) == ("optimal", 3, 1, 3)
    assert paper["objective"] == pytest.approx(3 * 17.5 + 60 + 36 * 0.05)
    assert paper["result"]["seed"] == 3 and paper["result"]["method"] == "paper"
    assert 0 < paper["first_plan_seconds"] < paper["seconds"] and paper["peak_mb"] > 10
    assert paper["phase_seconds"] and paper["versions"]["scip"] and paper["machine"]["cores"]
    shown = capsys.readouterr().out
    assert "Seeds: 3." in shown and "114.300" in shown and "Where the time goes" in Path("t.md").read_text()
    for name in ("t.csv", "t-summary.csv"):
        assert [row["configuration"] for row in csv.DictReader(Path(name).read_text().splitlines())] == [
            "paper",
            "two-step",
        ]
    assert "two-step" in Path("p.svg").read_text()


def test_a_plug_in_on_and_off(pair, rule, journal, capsys):
    assert main(["bench", pair, "-D", "40", "--with", rule]) == 0
    assert [(line["configuration"], line["leaders"]) for line in journal()] == [("bnp", 1), ("with-rule", 2)]
    assert "two in with-rule" in " ".join(capsys.readouterr().out.split())


def test_the_summary_by_hand(made_up):
    runs = [
        made_up("a", seconds=1, nodes=0, objective=100, lower_bound=100, root_bound=90),
        made_up("b", seconds=4, objective=100, lower_bound=100),
        made_up("a", seed=1, seconds=49, nodes=30, objective=100, lower_bound=100, root_bound=100),
        made_up("b", "time_limit", seed=1, seconds=103, objective=125, lower_bound=100, root_bound=80),
    ]
    table = summary_table(runs, root_gaps(runs, {}), 1, "")
    assert [[str(cell) for cell in row[:11]] for row in table.rows] == [
        ["a", "2", "2", "9.00", "1.00", "7.00", "1.00", "49", "10.0", "5.000", "0.000"],
        ["b", "2", "1", "21.47*", "2.39*", "20.00*", "2.86*", "103", "None", "20.000", "10.000"],
    ]
    assert performance_ratios(by_configuration(runs)) == {"a": [1, 1], "b": [4, math.inf]}


def test_the_two_kinds_of_root_never_share_a_column(made_up):
    solve = made_up("a", objective=100, lower_bound=100, root_bound=90)
    job, record = made_up("b", "node_limit", lower_bound=99, root_bound=99)
    root = job, replace(record, flags=["--root-only"])

    def gaps(*runs):
        found = root_gaps([solve, root], {})
        for table in runs_table(runs, found), summary_table(runs, found, 1, ""):
            named = zip(table.columns, zip(*table.rows))
            yield {name: list(map(str, cells)) for name, cells in named if name.startswith(("root", "all-cuts"))}

    assert list(gaps(solve)) == [{"root gap %": ["10.000"]}] * 2
    assert list(gaps(root)) == [{"all-cuts gap %": ["1.000"]}] * 2
    assert list(gaps(solve, root)) == [{"root gap %": ["10.000", "None"], "all-cuts gap %": ["None", "1.000"]}] * 2


def test_short_flags_make_configurations():
    Path("my_cut.py").touch()
    assert listed("--without", "finish", "area", "--with", "my_cut.py", "--threads", "1") == [
        ("bnp", "--threads=1", 300),
        ("no-finish", "--threads=1", "--no-finish", 300),
        ("no-area", "--threads=1", "--disable=area", 300),
        ("with-my_cut", "--threads=1", 300),
    ]
    words = ["--config", "root=--root-only --time-limit 5", "--method", "bnp,paper"]
    assert listed(*words, "--time-limit", "paper=9", "--time-limit", "7") == [
        ("root", "--root-only", 5),
        ("bnp", 7),
        ("paper", "--method=paper", 9),
    ]


def test_a_suite_can_be_filtered(solver, bench, journal):
    words = ["hard", "--only", "*a", "-D", "50", "--visit-hours", "1.5", "--speed", "20", "--one-at-a-time"]
    assert bench(*words, solver("a")) == 0
    cases = [(r["instance"], r["parameters"]["visit_hours"], r["parameters"]["speed"]) for r in journal()]
    assert cases == [(name, *values) for name in ("district1a", "district3a") for values in ((1.5, 30), (2, 20))]


def test_a_contradiction_fails_loudly_also_on_resuming(solver, bench, capsys):
    for _ in range(2):
        assert bench("district1a", solver("wrong", 2000, 2000), "--export", "t.tex", "--quiet") == 1
        assert "CONTRADICTION: district1a D=30: wrong says" in capsys.readouterr().err
        assert "CONTRADICTION" in Path("t.tex").read_text()


def test_a_refused_plug_in_flag_stops_at_the_first_run(pair, bench, journal, capsys):
    assert bench(pair, "-D", "30", "40", "--method", "paper", "--disable", "nothing") == 2
    assert "the configuration paper cannot run" in capsys.readouterr().err
    assert len(journal()) == 1


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--config", "x=--no-finsh"], "--no-finsh"),
        (["--config", "x=--gap 2"], "gap must be at most 1"),
        (["--config", "x=-D 50"], "belongs to the cases"),
        (["--config", "x='open"], "no closing quotation"),
        (["--config", "a=--root-only"], "two configurations have the name a"),
        (["--method", "papr"], "did you mean 'paper'"),
        (["--with", "absent.py"], "cannot read absent.py"),
        (["--command", "x={python} {instanse}"], "did you mean 'instance'"),
        (["--command", "x={python} {instance}", "-D", "40"], "is not told max_distance"),
        (["--time-limit", "b=5"], "unknown configuration 'b'"),
        (["--time-limit", "0"], "above 0"),
        (["-D", "60:30:10"], "empty"),
        (["-D", "nan"], "finite"),
        (["--suite", "hard", "-D", "30"], "no case at D = 30"),
        (["--only", "x*"], "fits none"),
        (["--jobs", "0"], "--jobs must be at least 1"),
        (["--export", "t.doc"], ".csv, .md or .tex"),
        (["--export", "absent/t.csv"], "does not exist"),
        (["--export", "t.csv", "--output", "t-summary.csv"], "two outputs"),
        (["--output", "pair.json"], "would overwrite the input"),
        (["--output", "a.py"], "would overwrite the input"),
        (["--profile", "p.png"], 'pip install ".[plot]"'),
    ],
)
def test_bad_input_is_refused_before_any_run(words, cause, pair, solver, bench, calls, capsys, monkeypatch):
    monkeypatch.setattr(pictures, "find_spec", lambda name: None)
    assert bench(pair, solver("a"), *words) == 2
    assert cause in capsys.readouterr().err
    assert not calls() and not Path("bench.jsonl").exists()
