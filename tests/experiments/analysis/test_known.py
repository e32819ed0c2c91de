import json
import shutil
from pathlib import Path

import pytest

from bnp import InputError
from bnp.experiments.analysis.contradictions import contradictions
from bnp.experiments.analysis.known import improvements, known_values, read_known, update_known
from bnp.experiments.design.cases import Case
from bnp.experiments.design.suites import suite
from bnp.io.files import bundled_folder

LINE = {"instance": "pair", "parameters": {"max_distance": 30}, "optimal": False, "upper": 110, "lower": 90}


@pytest.fixture
def known(pair):
    Path("known.jsonl").write_text(json.dumps(LINE))
    return known_values([Case.read(pair)], ["known.jsonl"])


@pytest.mark.parametrize(("name", "size"), [("standard", 36), ("hard", 15), ("large", 3), ("challenge", 12)])
def test_each_case_of_a_suite_has_a_best_known_value(name, size):
    values = known_values(suite(name))
    assert len(values) == size and all(len(found) == 1 for found in values.values())


def test_a_bundled_value_goes_by_content_and_parameters():
    original = bundled_folder() / "district2a.json"
    shutil.copy(original, "renamed.json")
    data = json.loads(original.read_text())
    data["communities"][0]["population"] += 1
    Path("district2a.json").write_text(json.dumps(data))
    cases = [Case.read("renamed.json"), Case.read("district2a.json"), Case.read(original).changed(speed=31)]
    for files in ([], [bundled_folder() / "best_known.jsonl"]):
        assert [len(found) for found in known_values(cases, files).values()] == [1, 0, 0]


@pytest.mark.parametrize(
    ("status", "objective", "bound", "refuted"),
    [
        ("optimal", 100, 100, None),
        ("optimal", 110.0005, 110.0005, None),
        ("time_limit", 200, 50, None),
        ("crashed", None, None, None),
        ("optimal", 110.01, 110.01, "x says that no plan costs less than 110.0100"),
        ("optimal", 111, 100, "x says that no plan costs less than 111.0000"),
        ("time_limit", None, 111, "the best known value has one of cost 110.0000"),
        ("time_limit", 89, 50, "but x has one of cost 89.0000"),
        ("infeasible", None, None, "x says that there is no plan"),
    ],
)
def test_a_run_against_a_known_value(status, objective, bound, refuted, made_up, known):
    found = contradictions([made_up("x", status, objective=objective, lower_bound=bound)], known)
    assert [refuted in line for line in found] == ([True] if refuted else [])


def test_runs_against_each_other(made_up):
    runs = [made_up(name, objective=cost, lower_bound=cost) for name, cost in (("a", 100), ("b", 100.0005))]
    assert contradictions(runs, {}) == [
        "pair D=30: b says that no plan costs less than 100.0005, but a has one of cost 100.0000"
    ]


def test_side_constraints_make_another_problem(made_up, known):
    def constrained(cost, seed):
        return made_up("rule", seed=seed, objective=cost, lower_bound=cost, side_constraints=["rule"])

    runs = [made_up("plain", objective=100, lower_bound=100), constrained(150, 0)]
    assert contradictions(runs, known) == []
    assert improvements(runs[1:], known) == {}
    assert len(contradictions([*runs, constrained(160, 1)], known)) == 1


def test_better_values_replace_the_old_ones(made_up, known):
    assert improvements([made_up("a", "time_limit", objective=115, lower_bound=85)], known) == {}
    runs = [
        made_up("a", "time_limit", objective=105, lower_bound=80, workers=3, leaders=2),
        made_up("b", "time_limit", objective=120, lower_bound=95.00009, workers=4, leaders=2),
    ]
    update_known(Path("known.jsonl"), improvements(runs, known))
    assert json.loads(Path("known.jsonl").read_text()) == {
        **LINE,
        "upper": 105,
        "lower": 95,
        "workers": 3,
        "leaders": 2,
    }


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"upper": "1"}, "upper must be a number"),
        ({"lower": 111}, "above upper"),
        ({"parameters": {"D": 1}}, "'D'"),
        ({"optimal": True, "upper": None}, "needs its upper"),
    ],
)
def test_a_bad_line_is_named(change, cause):
    Path("known.jsonl").write_text(f"{json.dumps(LINE)}\n{json.dumps({**LINE, **change})}\n")
    with pytest.raises(InputError, match=f"line 2: .*{cause}"):
        read_known("known.jsonl")
