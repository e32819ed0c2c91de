import json
import shlex
import sys
from pathlib import Path

import pytest

from bnp.cli.main import main
from bnp.experiments.design.cases import Case
from bnp.experiments.design.configuration import Configuration
from bnp.experiments.design.job import Job


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def pair():
    """Two communities 18 km apart, of 300 and 100 people: three workers, and two leaders unless D is 36 or more."""
    communities = [{"id": "a", "population": 300}, {"id": "b", "population": 100}]
    data = {"format": "lrcp-instance/1", "communities": communities, "roads": [{"from": "a", "to": "b", "km": 18}]}
    Path("pair.json").write_text(json.dumps(data))
    return "pair.json"


@pytest.fixture
def solver():
    """Writes a stand-in for another solver, and returns the flag that runs it. Each call adds a line to `calls`."""

    def write(name, upper=100, lower=100, before=""):
        answer = json.dumps({"optimal": upper == lower, "upper": upper, "lower": lower})
        log = "print(*sys.argv[2:], file=open('calls', 'a'), flush=True)"
        Path(f"{name}.py").write_text(f"import os, sys, time\n{log}\n{before}\nprint('log')\nprint({answer!r})\n")
        return f"--command={name}={shlex.quote(sys.executable)} -S {name}.py {{instance}} {{seconds}} {{parameters}}"

    return write


@pytest.fixture
def calls():
    return lambda: Path("calls").read_text().splitlines() if Path("calls").exists() else []


@pytest.fixture
def bench():
    return lambda *words: main(["bench", "--no-default", *words])


@pytest.fixture
def journal():
    return lambda path="bench.jsonl": [json.loads(line) for line in Path(path).read_text().splitlines()]


@pytest.fixture
def made_up(pair):
    """Makes a job and its record without running anything."""

    def make(name, status="optimal", case=None, seed=0, **figures):
        job = Job(case or Case.read(pair), Configuration(name, 100), seed)
        return job, job.record(status, **figures)

    return make


@pytest.fixture
def ended():
    import psutil

    def check(pid):
        try:
            return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return check


@pytest.fixture
def rule():
    """A plug-in that asks for two leaders, even where one would do."""
    lines = ["from bnp.plugins import leaders, side_constraints", "@side_constraints", "def two(problem):"]
    Path("rule.py").write_text("\n".join([*lines, "    yield leaders() >= 2"]))
    return "rule.py"


@pytest.fixture
def programme():
    """a and b as in `pair`, with an empty clinic 3 km beyond b. In the rains, 40% of the year, a is 19 km from b."""
    communities = [{"id": "a", "population": 300}, {"id": "b", "population": 100}]
    communities.append({"id": "c", "population": 0, "clinic": True})
    dry, wet = ([{"from": "a", "to": "b", "km": km}, {"from": "b", "to": "c", "km": 3}] for km in (18, 19))
    seasons = [{"name": "dry", "share": 0.6}, {"name": "rainy", "share": 0.4, "speed": 25, "roads": wet}]
    data = {"format": "lrcp-instance/2", "communities": communities, "roads": dry, "seasons": seasons}
    Path("programme.json").write_text(json.dumps(data | {"parameters": {"max_distance": 45}}))
    return "programme.json"
