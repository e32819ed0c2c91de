"""The bundled variants, against the values of an independent MIP over all routes."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import bnp
from bnp.cli.main import main
from bnp.io.formats import instance_from_dict
from bnp.solver import BUILT_IN
from bnp.verify import verify
from tests.samples import line

CASES = [json.loads(text) for text in Path(__file__).with_name("reference.jsonl").read_text().splitlines()]
JUNIOR = {"salary": 10, "max_population": 100, "coverage_radius": 1}


def settings(**variants):
    options = {f"{name}.{option}": value for name, given in variants.items() for option, value in given.items()}
    return {"plugins": [f"bnp.variants.{name}" for name in variants], "plugin_options": options}


def solve(instance, **variants):
    return bnp.solve(instance, time_limit=120, **settings(**variants))


def rules(instance, result):
    return [violation.rule for violation in bnp.check(instance, result).violations]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_the_reference_values(case, tmp_path):
    instance = instance_from_dict(case["instance"])
    result = solve(instance, **case["options"])
    assert (result.status, result.objective) == ("optimal", pytest.approx(case["objective"], abs=1e-4))
    assert result.variants == case["options"]
    bnp.write(result, tmp_path / "r.json")
    assert bnp.read_result(tmp_path / "r.json") == result
    assert (verdict := bnp.check(instance, result)).valid and verdict.cost == pytest.approx(result.cost)


def test_all_three_together():
    """Growth asks for a second worker at a, so both may be juniors. Only their salaries leave room for two leaders."""
    instance, growth = line([190, 90], [10], max_population=200), {"growth": 0.2, "at_once": 1}
    result = solve(instance, fair={"most_cost": 150}, junior=JUNIOR, uncertain=growth)
    assert (result.status, result.objective_name, result.objective, result.cost) == ("optimal", "longest_week", 4, 150)
    assert result.extra_costs == {"junior": -22.5}
    assert result.variables == {"seniors[a]": 0, "seniors[b]": 0, "longest_week": 4}
    dearer = solve(instance, fair={"most_cost": 150 - 1e-7}, junior=JUNIOR, uncertain=growth)
    assert (dearer.status, dearer.objective) == ("optimal", pytest.approx(6 + 20 / 30))
    assert solve(instance, fair={"most_cost": 90}).status == "infeasible"


@pytest.mark.parametrize(("hair", "workers"), [(-1e-5, 1), (0, 1), (1e-6, 2), (1e-5, 2), (1e-3, 2)])
def test_growth_that_just_fills_a_worker(hair, workers):
    result = solve(line([125, 100 + hair], [1]), uncertain={"growth": 0.2, "at_once": 1})
    assert (result.status, sum(result.plan.workers.values())) == ("optimal", workers)


def test_half_a_leader_cannot_serve_a_village_that_has_room_for_juniors():
    """The cap is two workers, so `leader-link` alone lets half a leader visit one senior."""
    given = settings(junior=JUNIOR) | {"root_only": True, "finish": False, "heuristics": False}
    others = [plugin.name for plugin in BUILT_IN if plugin.kind == "separator" and not plugin.name.endswith("-link")]
    bounds = [
        bnp.solve(line([190], []), disable=[*others, *off], **given).statistics.root_bound
        for off in ([], ["area-link"])
    ]
    assert bounds == pytest.approx([17.5 + 60, 17.5 + 30])


def test_the_checker_knows_each_rule():
    instance = line([200, 45], [2])
    plain, junior = bnp.solve(instance), solve(instance, junior=JUNIOR | {"max_population": 250})
    assert rules(instance, replace(plain, variants={"uncertain": {"growth": 0.1, "at_once": 0}})) == []
    assert rules(instance, replace(plain, variants={"uncertain": {"growth": 0.1, "at_once": 1}})) == [
        "uncertain capacity"
    ]
    assert junior.variables["seniors[a]"] == 1
    assert rules(instance, replace(junior, variables={}))[0] == "junior radius"
    assert rules(instance, replace(junior, variables={}, variants={"junior": JUNIOR}))[0] == "junior capacity"
    assert rules(instance, replace(junior, variables={"seniors[a]": 2}))[0] == "whole numbers"
    assert "junior cost" in rules(instance, replace(junior, extra_costs={"junior": -7.5}))
    fair = solve(instance, fair={"most_cost": 80})
    assert rules(instance, replace(fair, variants={"fair": {"most_cost": 77}})) == ["most cost"]
    assert rules(instance, replace(fair, objective=1.5, lower_bound=1.5)) == ["objective"]
    assert rules(instance, replace(fair, cost=70)) == ["cost"]


@pytest.mark.parametrize(
    ("variants", "cause"),
    [
        ({"fair": {}}, "fair.most_cost has no default"),
        ({"fair": {"most_cost": "low"}}, "must be a number"),
        ({"uncertain": {"growth": -0.1}}, "uncertain.growth must be at least 0"),
        ({"uncertain": {"at_once": 1.5}}, "whole"),
        ({"junior": {"salary": 20}}, "junior.salary must be at most 17.5"),
        ({"junior": {"coverage_radius": 3}}, "at most 2.5"),
    ],
)
def test_bad_options_are_bad_input(variants, cause):
    with pytest.raises(bnp.InputError, match=cause):
        solve(line([100], []), **variants)


def test_a_start_plan_gets_its_values_or_is_refused():
    instance = line([240, 90], [10])
    start = bnp.solve(instance)
    result = bnp.solve(instance, start=start, **settings(fair={"most_cost": 200}))
    assert next(point.objective for point in result.statistics.history if point.objective) == pytest.approx(4 + 20 / 30)
    with pytest.raises(bnp.InputError, match="start plan breaks the side constraints 'uncertain'"):
        bnp.solve(instance, start=start, **settings(uncertain={}))


@pytest.mark.parametrize("variants", [{"fair": {"most_cost": 250}}, {"uncertain": {}}, {"junior": JUNIOR}], ids=str)
@pytest.mark.long
def test_the_cuts_hold_in_each_variant(variants):
    given, instance = settings(**variants), line([240, 90, 120], [2, 9], work_days=2)
    report = verify(*given["plugins"], "area-cover", instances=[instance], plugin_options=given["plugin_options"])
    assert report.passed and report.optima, str(report)


def test_the_commands_show_a_variants_values(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    bnp.write(line([190, 90], [10]), "i.json")
    flags = "--plugin bnp.variants.fair --set fair.most_cost=100 --plugin bnp.variants.junior --set junior.salary=10"
    assert main(["solve", "i.json", "-o", "r.json", *flags.split()]) == 0
    assert main(["check", "i.json", "r.json"]) == main(["report", "i.json", "r.json", "-o", "p.html"]) == 0
    said, page = capsys.readouterr().out, Path("p.html").read_text()
    assert "optimal: objective longest_week 4.667, lower bound 4.667, gap 0%, cost 81.000" in said
    assert all(words in said for words in ("2 juniors", "rules of fair (most_cost 100.0)", "Juniors: 2"))
    assert "not checked" not in said
    assert all(words in page for words in ("Objective: longest_week", "Of them juniors", "Longest week, hours"))
