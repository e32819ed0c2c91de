"""Under a budget the objective counts people, which no table, picture or comparison may take for a cost."""

import csv
import json
from contextlib import contextmanager
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from bnp.cli.main import main
from bnp.experiments.analysis import trade_off
from bnp.experiments.analysis.contradictions import contradictions
from bnp.experiments.analysis.known import improvements, known_values, update_known
from bnp.experiments.analysis.sweep_tables import sweep_tables
from bnp.experiments.design.cases import Case
from bnp.experiments.design.configuration import Configuration
from bnp.experiments.design.sweep import Sweep

BNP = [Configuration("bnp", 100)]


def exported(*columns):
    rows = csv.DictReader(Path("t.csv").read_text(encoding="utf-8-sig").splitlines())
    return [" ".join(row[name] for name in columns) for row in rows]


@pytest.fixture
def under(pair, made_up):
    def make(budget, uncovered, bound, cost, name="bnp", status="optimal"):
        case = Case.read(pair).changed(budget=budget)
        return made_up(name, status, case, objective=uncovered, lower_bound=bound, result={"cost": cost})

    return make


@pytest.fixture
def drawn(monkeypatch):
    axes = Figure().subplots()
    monkeypatch.setattr(trade_off, "picture", contextmanager(lambda path: (yield axes)))
    return axes


@pytest.mark.long
def test_a_sweep_over_budgets(programme, journal, capsys):
    """Three workers and a leader cost 112.5, and a ride from a to b and back 0.05 * (0.6 * 36 + 0.4 * 38)."""
    words = ["sweep", programme, "--budget", "120", "0", "100", "--export", "t.csv"]
    assert main([*words, "--plot", "t.svg"]) == 0
    columns = ("budget", "status", "total cost", "covered", "covered %", "uncovered", "workers", "leaders", "gap %")
    rows = ["0 optimal 0 0 0 400 0 0 0", "100 optimal 95 300 75 100 2 1 0", "120 optimal 114.34 400 100 0 3 1 0"]
    assert exported(*columns) == rows
    lines = journal("sweep.jsonl")
    assert [line["started_from"] for line in lines] == [None, lines[0]["key"], lines[1]["key"]]
    assert lines[2]["routing_cost"] == pytest.approx(1.84)
    assert "people covered" in Path("t.svg").read_text()
    assert "uncovered 100.000, cost 95.000" in capsys.readouterr().err
    assert main(words) == 0
    assert "Resuming: 3 of 3" in capsys.readouterr().err and exported(*columns) == rows


@pytest.mark.long
def test_flags_override_the_files_own_programme(programme):
    data = json.loads(Path(programme).read_text())
    data["parameters"] |= {"leaders_at": "clinics", "clinic_radius": 3, "budget": 96}
    Path(programme).write_text(json.dumps(data))
    assert main(["sweep", programme, "--leaders-at", "anywhere", "--clinic-radius", "0,3", "--export", "t.csv"]) == 0
    assert exported("clinic_radius", "leaders_at", "total cost", "covered", "near a clinic", "Δ covered %") == [
        "3 anywhere 95 400 100 0",
        "0 anywhere 95 300 0 -25",
    ]


def test_other_parameters_are_compared_at_each_budget(pair):
    values = {"leaders_at": ["clinics"], "speed": [20], "budget": [200, 100]}
    sweep = Sweep.over([Case.read(pair)], values, BNP, one_at_a_time=True)
    assert [(case.label, base.label) for case, base in sweep.cells()] == [
        (f"pair D=30{change} budget={budget}", f"pair D=30 budget={budget}")
        for change in ("", " leaders_at=clinics", " speed=20")
        for budget in (100, 200)
    ]


def test_tight_cells_come_first(pair):
    values = {"worker_salary": [10, 20], "leaders_at": ["anywhere", "clinics"], "budget": [200, 100]}
    first, *_, last = (job.case.changes for job in Sweep.over([Case.read(pair)], values, BNP).jobs(0, warm=True))
    assert first == {"max_distance": 30, "worker_salary": 20, "leaders_at": "clinics", "budget": 100}
    assert last == {"max_distance": 30, "worker_salary": 10, "budget": 200}


def test_an_unproved_cell_shows_its_bound(pair, under, drawn):
    sweep = Sweep.over([Case.read(pair)], {"budget": [10, 80, 100]}, BNP)
    runs = [under(10, None, None, None, status="infeasible"), under(80, 300, 300, 77.5)]
    runs.append(under(100, 300, 99.5, 77.5, status="time_limit"))
    (plans, _), _ = sweep_tables(sweep, runs, {}, "")
    cells = {name: [str(row[k]) for row in plans.rows] for k, name in enumerate(plans.columns)}
    assert (cells["covered"], cells["most covered"]) == (["None", "100", "100*"], ["None", "100", "301*"])
    trade_off.draw_trade_off(sweep, runs, "")
    curve, bar, hollow = (line.get_xydata().tolist() for line in drawn.lines)
    assert (curve, bar, hollow) == ([[80, 100], [100, 100]], [[100, 100], [100, 300.5]], [[100, 100]])


def test_a_curve_for_each_value_of_another_parameter(pair, made_up, drawn):
    sweep = Sweep.over([Case.read(pair)], {"leaders_at": ["anywhere", "clinics"], "budget": [80, 100]}, BNP)
    left = {("anywhere", 80): 300, ("anywhere", 100): 100}
    cases = {case: left.get((case.parameters.leaders_at, case.parameters.budget)) for case, _ in sweep.cells()}
    trade_off.draw_trade_off(sweep, [made_up("bnp", case=case, objective=n) for case, n in cases.items()], "")
    assert [line.get_xydata().tolist() for line in drawn.lines] == [[[80, 100], [100, 300]], []]
    names = [text.get_text() for text in drawn.get_legend().get_texts()]
    assert names == ["pair, leaders_at = anywhere", "pair, leaders_at = clinics: no plan"]


def test_each_budget_is_a_problem_of_its_own(made_up, under):
    runs = [made_up("bnp", objective=172.5, lower_bound=172.5), under(80, 300, 300, 77.5), under(100, 100, 100, 95)]
    assert contradictions([*runs, under(100, 300, 0, 77.5, "b", "time_limit")], {}) == []
    (line,) = contradictions([*runs, under(100, 0, 0, 99, "b", "time_limit")], {})
    assert line.endswith("bnp says that no plan leaves fewer uncovered than 100.0000, but b has one that leaves 0.0000")
    (line,) = contradictions([*runs, under(100, 100, 100, 94, "b", "time_limit")], {})
    assert line.endswith("covers as many costs less than 95.0000, but b has one of cost 94.0000")
    assert contradictions([*runs, under(100, 100, 100, 96, "b", "time_limit")], {}) == []


def test_a_known_value_holds_for_its_budget_alone(pair, under):
    run, path = under(100, 100, 100, 95), Path("known.jsonl")
    cases = [run[0].case, Case.read(pair), Case.read(pair).changed(budget=80)]
    update_known(path, improvements([run], known_values(cases)))
    assert json.loads(path.read_text())["parameters"] == {"max_distance": 30, "budget": 100}
    assert [[value.upper for value in found] for found in known_values(cases, [path]).values()] == [[100], [], []]
    assert list(known_values([Case.read("district2a").changed(budget=500)]).values()) == [[]]


def test_another_solver_is_told_the_budget(pair, solver, bench, calls):
    command = solver("a") + " {budget} {leaders_at}"
    assert bench(pair, command) == 0
    assert bench(pair, command, "--budget", "100", "--leaders-at", "clinics", "--export", "t.csv") == 0
    assert calls() == [
        "300 max_distance=30 none anywhere",
        "300 max_distance=30 leaders_at=clinics budget=100 100 clinics",
    ]
    assert exported("leaders_at", "budget", "uncovered", "cost") == ["clinics 100 100 "]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("sweep pair.json --budget 80 100 --method bnp paper", "pair D=30 budget=80: the method paper solves only"),
        ("bench pair.json programme.json --method two-step", "this one has: clinics, seasons"),
        ("sweep --leaders-at clinics pair.json -- pair.json", "takes anywhere or clinics, not 'pair.json'; name the"),
        ("sweep pair.json --budget 100 -5", "budget must be at least 0"),
        ("bench pair.json --budget 9 --command=x={python}_{instance}", "is not told budget"),
    ],
)
def test_bad_input_is_refused_before_any_run(words, cause, pair, programme, capsys):
    assert main([word.replace("_", " ") for word in words.split()]) == 2
    assert cause in capsys.readouterr().err and not list(Path().glob("*.jsonl"))


def test_a_radius_without_a_clinic_gets_a_warning(pair, solver, bench, capsys):
    assert bench(pair, solver("a"), "--clinic-radius", "5") == 0
    assert "pair has no clinic" in capsys.readouterr().err
