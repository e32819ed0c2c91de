"""Each folder here holds what one release wrote and offered. Add folders, and never edit one."""

import json
import shutil
from dataclasses import asdict
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import bnp
from bnp.cli.main import main
from bnp.experiments.recordings import read_recording, timed
from bnp.experiments.running.journal import load
from bnp.io.formats import instance_to_dict, result_to_dict
from bnp.solver import BUILT_IN
from tests.released.surface import MODULES, surface

HERE = Path(__file__).parent
pytestmark = pytest.mark.filterwarnings("error")


def stored(pattern):
    paths = sorted(HERE.glob(f"*/{pattern}"))
    assert paths
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.relative_to(HERE).as_posix())


def holds(new, old):
    """Whether nothing of a document was lost or changed. Fields may have been added."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    return len(new) == len(old) and all(map(holds, new, old)) if isinstance(old, list) else new == old


@stored("surface.txt")
def test_every_name_argument_and_flag_is_still_there(path):
    assert set(path.read_text().splitlines()) - set(surface()) == set()


@stored("options.json")
def test_every_built_in_keeps_its_options(path):
    now = {plugin.name: plugin.options for plugin in BUILT_IN}
    assert all(set(options) <= set(now[name]) for name, options in json.loads(path.read_text()).items())


def test_only_the_public_modules_have_a_list_of_names():
    root = Path(bnp.__file__).parents[1]
    marked = [path for path in root.glob("bnp/**/*.py") if "\n__all__ =" in path.read_text(encoding="utf-8")]
    assert set(marked) == {Path(import_module(name).__file__) for name in MODULES}


@stored("instance-*.json")
def test_an_instance_opens_whole(path):
    assert holds(instance_to_dict(bnp.read(path)), json.loads(path.read_text(encoding="utf-8")))


@stored("result-*.json")
def test_a_result_opens_whole_and_starts_a_solve(path):
    instance, result = bnp.read(path.with_name("instance-roads.json")), bnp.read_result(path)
    assert holds(result_to_dict(result), json.loads(path.read_text()))
    again = bnp.solve(instance, start=path, **result.parameters.to_dict())
    if result.plan is None:
        assert again.status == result.status
    else:
        assert bnp.check(instance, result).valid and again.objective <= result.objective + 1e-9


@stored("runs.jsonl")
def test_a_journal_opens_whole_and_resumes(path, tmp_path, capsys):
    lines = [json.loads(line) for line in path.read_text().splitlines()]
    assert holds([{"format": "lrcp-run/1", **asdict(record)} for record in load(path).values()], lines)
    journal, instance = shutil.copy(path, tmp_path), path.with_name("instance-roads.json")
    flags = ["-D", "30", "40", "--any-version", "--known", str(path.with_name("known.jsonl")), "--output", journal]
    assert main(["bench", str(instance), *flags]) == 0
    assert "Resuming: 2 of 2" in capsys.readouterr().err


@stored("every_kind.py")
def test_plug_ins_give_the_same_optimum(path):
    then = bnp.read_result(path.with_name("result-plugins.json"))
    with_a_tree = {"heuristics": False, "finish": False, "disable": "leader-days"}
    now = bnp.solve(bnp.read(path.with_name("instance-roads.json")), plugins=[path], **with_a_tree)
    assert (now.status, now.objective) == ("optimal", pytest.approx(then.objective))
    assert len(kinds_called(then)) >= 8 and kinds_called(now) == kinds_called(then)


def kinds_called(result):
    ours = {plugin.name for plugin in BUILT_IN}
    return {record.kind for record in result.statistics.plugins if record.calls and record.name not in ours}


def solve_of(path):
    """The instance file and the flags that gave a file in a release's folder `solves`."""
    release, name = path.parents[1], path.name.partition(".")[0]
    solves = map(json.loads, (release / "solves.jsonl").read_text().splitlines())
    [solve] = [solve for solve in solves if solve["name"] == name]
    return release / solve["instance"], solve["flags"]


@stored("solves/*.json")
def test_a_result_of_a_changed_problem_opens_whole_and_is_found_again(path, tmp_path, monkeypatch):
    (instance, flags), then = solve_of(path), bnp.read_result(path)
    assert holds(result_to_dict(then), json.loads(path.read_text()))
    assert then.plan is None or bnp.check(bnp.read(instance), then).valid
    monkeypatch.chdir(instance.parent)
    main(["solve", instance.name, *flags, "--quiet", "--output", str(tmp_path / "now.json")])
    now = bnp.read_result(tmp_path / "now.json")
    assert (now.objective_name, now.side_constraints) == (then.objective_name, then.side_constraints)
    if then.status in ("optimal", "infeasible"):
        assert (now.status, now.objective) == (then.status, pytest.approx(then.objective))


@stored("solves/*.proof.gz")
def test_a_proof_still_passes(path):
    (instance, _), result = solve_of(path), path.with_name(path.name.replace(".proof.gz", ".json"))
    assert bnp.check_certificate(bnp.read(instance), bnp.read_result(result), path).valid
    assert main(["check", str(instance), str(result), "--certificate", str(path)]) == 0


@stored("duals-*.npz")
def test_recorded_duals_open_whole_and_are_still_optimal(path):
    recording = read_recording(path)
    with np.load(path) as then:
        assert np.concatenate([layer.base for layer in recording.costs.layers]).tolist() == then["base"].tolist()
    every_base = recording._replace(below=np.full(len(recording.below), 1000.0))
    least = timed(every_base, "batched", threads=1, repeats=1, time_limit=60).least
    assert (least >= recording.below - 1e-7).all() and np.isclose(least, 0).any()
