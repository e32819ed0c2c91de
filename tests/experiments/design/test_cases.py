import json
from pathlib import Path

from bnp.experiments.design.cases import Case


def edited(path, change):
    data = json.loads(Path(path).read_text())
    change(data)
    Path("edited.json").write_text(json.dumps(data))
    return Case.read("edited.json")


def test_a_digest_takes_in_the_programme_but_not_its_maps(programme):
    digest = Case.read(programme).digest
    assert edited(programme, lambda data: data["seasons"][1].update(road_lines=[[[0, 0], [1, 1]]])).digest == digest
    assert edited(programme, lambda data: data["seasons"][1].update(speed=12)).digest != digest
    assert edited(programme, lambda data: data["communities"][0].update(min_workers=1)).digest != digest


def test_a_budget_in_the_file_poses_the_same_problem_as_the_flag(pair):
    case = edited(pair, lambda data: data.update(format="lrcp-instance/2", parameters={"budget": 100}))
    assert case.problem == Case.read(pair).changed(budget=100).problem != Case.read(pair).problem


def test_a_default_replaces_the_files_own_value(programme):
    case = edited(programme, lambda data: data["parameters"].update(clinic_radius=3))
    assert case.near_a_clinic == {"b": 100, "c": 0}
    plain = case.changed(clinic_radius=0)
    assert (plain.posed().parameters.clinic_radius, plain.changes["clinic_radius"]) == (0, 0)
