"""What pyproject.toml asks for. `.ci/run` tries the lowest versions themselves."""

import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = [line for extra in PROJECT["optional-dependencies"].values() for line in extra]
REQUIRED = [Requirement(line) for line in PROJECT["dependencies"] + EXTRAS]


def test_each_dependency_has_a_lowest_version():
    open_below = [r.name for r in REQUIRED if not any(bound.operator == ">=" for bound in r.specifier)]
    assert set(open_below) == {"bnp"}


@pytest.mark.parametrize(
    ("system", "machine", "newest"),
    [("darwin", "x86_64", "0.62.1"), ("darwin", "arm64", "0.68"), ("linux", "x86_64", "0.68")],
)
def test_an_intel_mac_gets_a_numba_that_has_wheels_there(system, machine, newest):
    place = {"sys_platform": system, "platform_machine": machine}
    asked = [r for r in REQUIRED if r.name == "numba" and (r.marker is None or r.marker.evaluate(place))]
    allowed = [version for version in ("0.62.1", "0.63", "0.68") if all(version in r.specifier for r in asked)]
    assert allowed[-1] == newest
