"""An instance without a plan ends as infeasible, and the message names the cause."""

import math
import re

import pytest

import bnp
from bnp.cli.main import main
from tests.samples import line
from tests.search.judging import proved


def test_a_remote_town_is_named():
    communities = [bnp.Community("v", 100), bnp.Community("t", 4001, name="Far Town")]
    message = proved(bnp.Instance(communities, [bnp.Road("v", "t", 40)]), None).message
    assert all(words in message for words in ("'t'", "Far Town", "17 workers", "16 visits")) and "'v'" not in message


def test_each_flag_that_is_proposed_gives_a_plan():
    instance = line([4300, 100], [20])
    flags = dict(re.findall(r"--([a-z-]+) ([\d.]+)", proved(instance, None).message))
    assert flags == {
        "max-population": "269",
        "work-days": "5",
        "visit-hours": "1.5",
        "day-hours": "10",
        "max-distance": "40",
    }
    for flag, value in flags.items():
        assert bnp.solve(instance, **{flag.replace("-", "_"): float(value)}).status == "optimal"


def test_the_largest_town_comes_first_and_the_others_are_named():
    message = proved(line([4100, 9000], [40]), None).message
    assert message.startswith("community 'b'") and message.endswith("also too large: community 'a'")


@pytest.mark.parametrize(("method", "status"), [("paper", "infeasible"), ("two-step", "no_plan")])
def test_the_other_methods_name_the_town_too(method, status):
    result = bnp.solve(line([50, 5000], [40]), method=method)
    assert result.status == status and "community 'b'" in result.message and "--work-days 5" in result.message


def test_a_town_that_just_gets_its_visits_is_not_blamed():
    proved(line([4000], []), 16 * 17.5 + 60)


def test_a_town_without_a_road_is_named():
    instance = bnp.Instance.from_arrays([100, 5000], [[0, math.inf], [math.inf, 0]], ["v", "t"])
    assert "'t'" in proved(instance, None).message


def test_a_visit_longer_than_the_day():
    message = proved(line([100], [], visit_hours=9), None).message
    assert "visit_hours is 9" in message and "day_hours is 8" in message


@pytest.mark.parametrize("disable", [[], ["parts"]])
def test_an_area_that_is_short_of_visits_is_named(disable):
    """Either town alone could be visited. The village far away has nothing to do with it."""
    message = proved(line([1200, 1100, 100], [1, 90], work_days=1), None, disable=disable).message
    assert all(words in message for words in ("2 communities around community 'a'", "10 workers", "8 visits"))


def test_towns_that_compete_for_a_leader_blame_no_one_community():
    message = proved(line([1300, 100, 1300], [9, 9], work_days=1, max_distance=20), None).message
    assert "no one community is to blame" in message


def test_the_command_says_so_and_ends_with_status_1(tmp_path, capsys):
    bnp.write(line([4001], []), tmp_path / "town.json")
    assert main(["solve", str(tmp_path / "town.json"), "--output", str(tmp_path / "result.json"), "--quiet"]) == 1
    result = bnp.read_result(tmp_path / "result.json")
    assert (result.status, result.plan, result.objective) == ("infeasible", None, None)
    assert "community 'a'" in result.message and "community 'a'" in capsys.readouterr().out
