"""The files of programmes, the checker's rules, and what is said when there is no plan."""

import json
import pickle
import re
from dataclasses import replace
from pathlib import Path

import pytest

import bnp
from bnp import Day, Leader
from bnp.certificate import checker
from bnp.cli.main import main
from bnp.io.formats import instance_from_dict, instance_to_dict
from tests.certificate.proofs import solved
from tests.samples import line

PAGE = (Path(__file__).parents[2] / "docs/programme.md").read_text(encoding="utf-8")


def example(change=lambda document: None):
    """The rains cut `a` and `b` off from `c` and the clinic."""
    change(document := json.loads(PAGE.split("```json")[1].split("```")[0]))
    return instance_from_dict(document)


def place(k, **fields):
    return lambda document: document["communities"][k].update(fields)


def season(**fields):
    return lambda document: document["seasons"][1].update(fields)


@pytest.mark.filterwarnings("error")
def test_a_programme_survives_a_round_trip_and_a_plain_instance_keeps_its_format():
    instance = example()
    assert instance.features == ("staff", "clinics", "seasons") and instance.ids == ("a", "b", "c", "post")
    document = json.loads(json.dumps(instance_to_dict(instance)))
    assert document["format"] == "lrcp-instance/2"
    assert instance_from_dict(document) == instance == pickle.loads(pickle.dumps(instance)) != example(season(speed=13))
    plain = line([100], [])
    assert (instance_to_dict(plain)["format"], len(plain.parameters.to_dict())) == ("lrcp-instance/1", 10)
    assert instance_to_dict(plain.with_parameters(budget=0))["format"] == "lrcp-instance/2"


def test_the_first_format_passes_the_fields_over():
    def older(document):
        document["communities"].pop()
        document["roads"].pop()
        document["communities"][0].update(leader="a chief", clinic=3)
        document.update(format="lrcp-instance/1", budget="none")

    with pytest.warns(bnp.InputWarning, match="passes over 'min_workers', 'leader', .*to 'lrcp-instance/2'"):
        instance = example(older)
    assert (instance.features, instance.parameters) == ((), bnp.Parameters())


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (place(0, min_workers=1.5), "min_workers of 'a' must be a whole number"),
        (place(0, max_workers=0), "min_workers of 'a' is 1, above its max_workers of 0"),
        (place(0, leader="yes"), "leader of 'a' must be true or false"),
        (place(2, clinic=1), "clinic of 'c' must be true or false"),
        (place(3, min_workers=1), "a place of population 0 holds no worker"),
        (place(3, clinic=False, leader=True), "population 0 needs a clinic"),
        (season(share=0.3), "shares must add up to 1, not 0.9"),
        (season(name="dry"), "2 seasons have the name 'dry'"),
        (season(speed=0), "the season 'rainy': speed must be at least"),
        (season(distances=[[0]]), "the season 'rainy': give roads or distances, not both"),
        (season(roads=None, distances=[[0]]), "the season 'rainy': distances has 1 rows"),
        (season(roads=[{"from": "A", "to": "b", "km": 1}]), "the season 'rainy': a road ends at 'A'"),
        (lambda d: d["parameters"].update(leaders_at="clinic"), "leaders_at must be 'anywhere' or 'clinics'"),
        (lambda d: d["parameters"].update(budget=-1), "budget must be at least 0"),
        (lambda d: d.update(budget=5), "budget belongs inside 'parameters'"),
    ],
)
def test_bad_input(change, cause):
    with pytest.raises(bnp.InputError, match=cause):
        example(change)


@pytest.mark.parametrize(
    "change", [place(0, min_worker=2), season(sped=3), lambda d: d.update(season=d.pop("seasons"))]
)
def test_a_misspelt_field_gets_a_warning(change):
    with pytest.warns(bnp.InputWarning, match="is ignored; did you mean"):
        example(change)


def test_the_example_and_each_new_rule_of_the_checker():
    result = bnp.solve(instance := example())
    plan = result.plan
    assert (result.status, result.objective) == ("optimal", 4 * 17.5 + 2 * 60)
    assert (plan.workers, plan.covered_by["b"]) == ({"a": 3, "c": 1}, "a")

    def rules(change=lambda document: None, subject=plan, **parameters):
        return {found.rule for found in bnp.check(example(change).with_parameters(**parameters), subject).violations}

    def riding(*days):
        return replace(plan, leaders=(Leader("a", days), *plan.leaders[1:]))

    assert rules(place(2, min_workers=2)) == {"min workers"}
    assert rules(place(0, max_workers=2)) == {"max workers"}
    assert rules(place(2, leader=False)) == rules(place(3, leader=True)) == {"given leader"}
    assert rules(leaders_at="clinics") == {"leaders at clinics"}
    assert rules(clinic_radius=4) == {"near a clinic"}
    assert (rules(budget=189.99), rules(budget=190)) == ({"budget"}, set())
    assert rules(subject=replace(plan, seasons={"dry": 0.5, "rainy": 0.5})) == {"seasons"}
    dry, rainy = (Day(("a", "a"), {"a": 3}, season=name) for name in ("dry", "rainy"))
    assert rules(subject=riding(dry)) == {"supervision"}
    assert rules(subject=riding(dry, rainy, replace(dry, season=None))) == {"seasons"}
    assert (rules(subject=riding(*[dry] * 4, rainy)), rules(subject=riding(*[dry] * 5, rainy))) == (
        set(),
        {"work days"},
    )
    far = Day(("a", "c", "a"), {"c": 3}, season="rainy")
    assert rules(subject=riding(dry, rainy, far)) == {"route length"}
    assert rules(season(roads=None, speed=8), riding(dry, rainy, far)) == {"day length"}
    poor = bnp.solve(instance, budget=120)
    assert (poor.objective, poor.objective_name, poor.side_constraints) == (130, "uncovered", ())
    assert [found.rule for found in bnp.check(instance, replace(poor, objective=0, lower_bound=0)).violations] == [
        "objective"
    ]


def no_base_near_c(document):
    for k in 2, 3:
        document["communities"][k]["leader"] = False


@pytest.mark.parametrize(
    ("change", "parameters", "cause"),
    [
        (no_base_near_c, {}, "'c' .* in the season 'rainy' it is cut off from every possible base: no road leads"),
        (place(2, max_workers=0), {}, "'c' needs 1 worker, but its max_workers is 0, and no community within 2.5 km"),
        (place(0, max_workers=2), {}, "'a' is the only possible host of 2 communities, which need 3 workers"),
        (place(2, min_workers=40), {"budget": 1e4}, "'c' has 40 workers in place, but .* at most 28 visits"),
        (place(1, leader=True), {}, "'b' must have a leader, but is no clinic, so max_workers 0 forbids one"),
        (place(0), {"leaders_at": "clinics"}, "'a' must have a leader, .* so leaders_at 'clinics' forbids one"),
        (place(0), {"budget": 77}, "1 worker and 1 leader, cannot be paid .* their salaries alone are 77.5"),
    ],
)
def test_an_infeasible_programme_gets_its_cause(change, parameters, cause):
    result = bnp.solve(example(change), **parameters)
    assert result.status == "infeasible"
    assert re.search(cause, result.message), result.message


def test_hosts_that_have_too_little_room_together():
    instance = line([200, 200, 200], [1, 1])
    limited = [replace(c, max_workers=int(c.id != "c")) for c in instance.communities]
    assert "cannot be shared among hosts" in bnp.solve(replace(instance, communities=limited)).message


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        ("", 0, "Each leader's week in the season 'rainy'"),
        ("--budget 120", 0, "Left uncovered"),
        ("--leaders-at nowhere", 2, "leaders_at must be"),
        ("--method paper", 2, "solves only the plain problem, and this one has: staff, clinics, seasons"),
        ("--certificate p.gz", 2, "a certificate can hold only the plain problem"),
        ("--budget 120 --start r.json", 2, "the start plan costs 190, which is above the budget"),
    ],
)
def test_the_commands(flags, status, words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    bnp.write(example(), "i.json")
    bnp.write(bnp.solve(example()), "r.json")
    assert main(["solve", "i.json", "-o", "s.json", *flags.split()]) == status
    assert words in "".join(capsys.readouterr())
    assert status or (main(["check", "i.json", "s.json"]) == 0 and "not checked" not in capsys.readouterr().out)


@pytest.mark.parametrize("parameter", [{"budget": 500}, {"leaders_at": "clinics"}])
def test_a_plain_proof_says_nothing_of_a_programme(parameter):
    files = solved(line([9000, 10], [40]))
    files.result["parameters"].update(parameter)
    with pytest.raises(checker.Unreadable, match="speaks of the plain problem"):
        checker.certify(*files)
