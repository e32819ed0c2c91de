"""One small invented file of each kind that planners bring. The km in cases.json were worked out separately."""

import json
import re
from pathlib import Path

import pytest

import bnp
from bnp.cli.main import main

pytest.importorskip("pyogrio")
FOLDER = Path(__file__).parent / "cases"
CASES = {case["name"]: case for case in json.loads((FOLDER / "cases.json").read_text(encoding="utf-8"))}


@pytest.fixture
def imported(tmp_path, monkeypatch):
    """Runs `bnp import`, and gives its exit status and the instance, if it wrote one."""
    monkeypatch.chdir(FOLDER)
    made = tmp_path / "made.json"
    return lambda *words: (main(["import", *words, "-o", str(made)]), bnp.read(made) if made.exists() else None)


@pytest.mark.parametrize("name", [name for name in CASES if "right" in CASES[name]])
def test_it_is_read_right(imported, name):
    right, (status, instance) = CASES[name]["right"], imported(*CASES[name]["arguments"])
    assert status == 0
    names, at = {c.id: c.name for c in instance.communities}, instance.ids.index
    assert len(names) == right.get("communities", len(names))
    assert names.items() >= right.get("names", {}).items()
    if "people" in right:
        assert instance.population.sum() == right["people"]
    for a, b, km, tolerance in right.get("km", ()):
        assert instance.distances[at(a), at(b)] == pytest.approx(km, abs=tolerance)
    if "workers" in right:
        result = bnp.solve(instance)
        assert (result.status, sum(result.plan.workers.values())) == ("optimal", right["workers"])


@pytest.mark.parametrize("name", [name for name in CASES if "refused" in CASES[name]])
def test_it_is_refused_with_the_cause(imported, capsys, name):
    assert imported(*CASES[name]["arguments"]) == (2, None)
    message = re.sub(r"\S+\.csv", "", " ".join(capsys.readouterr().err.split()))
    assert re.search(CASES[name]["refused"], message, re.IGNORECASE)


def test_the_command_says_what_the_footpaths_changed(imported, capsys):
    files = CASES["a-neighbours"]["arguments"]
    _, instance = imported(*files)
    said = " ".join(capsys.readouterr().err.split())
    assert "added 1 footpath " in said and "times 1.2" in said and "--footpaths 0" in said
    assert [(path.start, path.end) for path in instance.drawn_footpaths] == [("V2", "V3")]
    _, instance = imported(*files, "--footpaths", "0")
    assert sum(bnp.solve(instance).plan.workers.values()) == 4
