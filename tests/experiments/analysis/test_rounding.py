"""Short of a proof, no printed bound is rounded up and no gap down."""

import csv
import io
import json
import math
from pathlib import Path

from bnp.experiments.analysis.bench_tables import root_gaps, runs_table, summary_table
from bnp.experiments.analysis.contradictions import contradictions
from bnp.experiments.analysis.sweep_tables import sweep_tables
from bnp.experiments.design.sweep import Sweep
from bnp.tree.drawing import Drawing
from bnp.tree.open_node import OpenNode
from bnp.tree.report import Ending, Visit

ALMOST = math.nextafter(100, 0)


def cells(table, *columns):
    return [str(table.rows[0][table.columns.index(name)]) for name in columns]


def test_the_tables_of_an_open_run(made_up):
    runs = [made_up("a", "time_limit", objective=100.0002, lower_bound=ALMOST, root_bound=98.9999)]
    gaps = root_gaps(runs, {})
    table = runs_table(runs, gaps)
    assert cells(table, "bound", "gap %", "root gap %") == ["99.999", "0.001", "1.001"]
    assert cells(summary_table(runs, gaps, 1, ""), "final gap %", "root gap %") == ["0.001", "1.001"]
    job, _ = runs[0]
    assert cells(sweep_tables(Sweep([job.case], {}, [job.configuration]), runs, {}, "")[1], "gap %") == ["0.01"]
    (row,) = csv.DictReader(io.StringIO(table.csv()))
    assert (row["bound"], row["gap %"]) == ("99.9999999999", "0.0002")


def test_the_tables_of_a_proved_run(made_up):
    runs = [made_up("a", objective=100, lower_bound=99.99995, root_bound=99.99995)]
    table = runs_table(runs, root_gaps(runs, {}))
    assert cells(table, "cost", "bound", "gap %", "root gap %") == ["100.000", "100.000", "0.000", "0.000"]


def test_the_progress_line(pair, solver, bench, capsys):
    bench(pair, solver("a", upper=100, lower=99.999))
    assert "gap 0.01%" in capsys.readouterr().err


def test_a_contradiction(made_up):
    runs = [made_up("a", "time_limit", lower_bound=ALMOST), made_up("b", "feasible", objective=90)]
    assert "no plan costs less than 99.9999," in contradictions(runs, {})[0]


def test_a_better_known_value(pair, bench, made_up, monkeypatch, capsys):
    Path("known.jsonl").write_text(json.dumps({"instance": "pair", "upper": 200, "lower": 99.99999}))
    runs = [made_up("bnp", "time_limit", objective=150, lower_bound=90)]
    monkeypatch.setattr("bnp.cli.bench.conduct", lambda jobs, args: runs)
    assert bench(pair, "--method", "bnp", "--update-known", "known.jsonl") == 0
    assert "cost 150.0000, bound 99.9999\n" in capsys.readouterr().err


def test_a_drawn_tree():
    tree = Drawing()
    tree.note([Visit(OpenNode(1, ALMOST, None, None, None), ALMOST, Ending.OPEN)])
    assert json.loads(tree.as_json())["nodes"][0]["bound"] == 99.999999
    assert r"1\n99.9999\nopen" in tree.as_dot()
