"""The figures of a benchmark beside its times."""

import csv
import json
from pathlib import Path

import pytest

import bnp
from bnp.cli.main import main
from bnp.experiments.analysis.across import across_table
from bnp.experiments.analysis.bench_tables import summary_table
from bnp.experiments.analysis.bounds import bounds_table, history, integrals, root_gap_closed
from bnp.experiments.analysis.measures import CPU, TIME, WORK, by_configuration, performance_ratios
from bnp.experiments.analysis.remarks import repeated_searches
from tests.experiments.test_bench import listed


def result(*points, seconds=10):
    moves = [{"seconds": at, "work": at / 2, "lower_bound": lower, "objective": upper} for at, lower, upper in points]
    return {"format": "lrcp-result/1", "statistics": {"seconds": seconds, "work": seconds / 2, "history": moves}}


def test_the_integrals_by_hand(made_up):
    moves = result((1, 50, None), (2, 50, 125), (6, 90, 100))
    _, record = run = made_up("a", "time_limit", objective=100, lower_bound=90, result=moves)
    by_hand = 2 * 1 + 4 * 0.2, 1 * 1 + 5 * 0.5 + 4 * 0.1
    assert integrals(history(record, TIME), 100) == pytest.approx(by_hand)
    assert integrals(history(record, WORK), 100) == pytest.approx([value / 2 for value in by_hand])
    assert integrals(history(record, CPU), 100) is None
    assert list(map(str, bounds_table([run], {record.key: 100}, TIME).rows[0][3:])) == ["2.8000*", "3.9000*"]


@pytest.mark.parametrize(
    ("before", "after", "closed"), [(80, 95, 0.75), (80, 100, 1), (100, 100, None), (80, None, None)]
)
def test_the_share_of_the_root_gap_that_is_closed(made_up, before, after, closed):
    assert root_gap_closed(made_up("a", root_bound_before_cuts=before, root_bound=after)[1], 100) == closed


def test_ratios_go_by_the_measure(made_up):
    runs = [made_up("a", seconds=1, cpu_seconds=4, work=3, nodes=5), made_up("b", seconds=2, cpu_seconds=2, work=9)]
    for measure, ratio in ((TIME, 2), (CPU, 0.5), (WORK, 3)):
        table = summary_table(runs, {record.key: None for _, record in runs}, 1, "", measure)
        assert table.rows[1][table.columns.index("geomean ratio")].value == pytest.approx(ratio)
        profile = performance_ratios(by_configuration(runs), measure)
        assert profile["b"][0] / profile["a"][0] == ratio
    across = across_table(runs, 1, WORK)
    assert dict(zip(across.columns, map(str, across.rows[0]))).items() >= {"a: work": "3.00", "b: work": "9.00"}.items()


def test_a_run_that_crashed_is_not_quick(made_up):
    assert WORK.of(made_up("a", "crashed", work=0.1)[1]) == CPU.of(made_up("a", "killed")[1]) == 100
    assert WORK.of(made_up("a", "time_limit", work=40)[1]) == 40


def test_seeds_that_repeat_a_search_are_remarked_on(made_up):
    runs = [made_up("a", seed=seed, work=work, nodes=3) for seed, work in enumerate((1.5, 1.5, 2.0))]
    assert ["1 run repeated" in line for line in repeated_searches(runs)] == [True]
    assert list(repeated_searches(runs[1:])) == []


def test_a_list_of_values_makes_a_configuration_of_each():
    words = "--set", "cuts.most_rounds=1,5", "--config", "a=", "--config", "b=--set strong.probed=2:3"
    found = listed(*words, "--time-limit", "b=7")
    assert [(name, limit) for name, *_, limit in found] == [
        *((f"a cuts.most_rounds={rounds}", 300) for rounds in (1, 5)),
        *((f"b cuts.most_rounds={rounds} strong.probed={probed}", 7) for rounds in (1, 5) for probed in (2, 3)),
    ]
    assert found[-1][1:-1] == ("--set=cuts.most_rounds=5", "--set=strong.probed=3")


def test_from_the_command_to_its_files(pair, journal):
    flags = "--seeds 1 4 --shuffle --trace traces --measure work --tables bounds across runs --export t.csv -q"
    assert main(["bench", pair, "-D", "40", *flags.split(), "--bounds", "b.svg", "--profile", "p.svg"]) == 0
    for line in journal():
        statistics = line["result"]["statistics"]
        assert line["shuffled"] and line["result"]["provenance"]["flags"]["shuffle"] == line["seed"]
        assert line["work"] == statistics["work"] and 0 < statistics["cpu_seconds"] <= line["cpu_seconds"]
    assert all("deterministic work" in Path(name).read_text() for name in ("b.svg", "p.svg"))
    assert "bnp: work" in next(csv.reader(Path("t-across.csv").read_text().splitlines()))
    assert {bnp.read_trace(path).instance.ids for path in Path("traces").iterdir()} == {("a", "b"), ("b", "a")}


def test_another_solver_has_cpu_time_and_a_shuffled_instance_but_no_work(pair, solver, bench, journal, capsys):
    other = solver("other", before="open('seen', 'w').write(open(sys.argv[1]).read())")
    assert bench(pair, other, "--measure", "work") == 2 and "counts no work" in capsys.readouterr().err
    assert bench(pair, other, "--measure", "cpu", "--shuffle", "--seeds", "4", "--tables", "bounds") == 0
    assert journal()[0]["cpu_seconds"] > 0 and journal()[0]["work"] is None
    assert [place["id"] for place in json.loads(Path("seen").read_text())["communities"]] == ["b", "a"]
