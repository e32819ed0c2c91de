"""The verifier's instances span every range, and catch cuts that hold on the usual ones."""

import pytest

import bnp
from bnp.model.problem import Problem
from bnp.plugins import based, inequalities, leaders
from bnp.verify import verify
from bnp.verify.ranges import PRACTICAL, measures
from bnp.verify.samples import district, sample
from bnp.verify.verifier import INSTANCES
from tests.ties.test_faults import FAULTS
from tests.verify import planted


def spans(instances):
    rows = [measures(Problem(instance)) for instance in instances]
    return {name: (min(row[name] for row in rows), max(row[name] for row in rows)) for name in rows[0]}


def caught(plugin, **settings):
    report = verify(plugin, **settings)
    assert not report and report.failure.kind == "cut", str(report)
    assert bnp.check(report.failure.instance, report.failure.plan).valid
    return report


def test_small_instances_are_seeded_and_reach_every_corner():
    samples = [sample(0, number) for number in range(INSTANCES)]
    assert samples[3] == sample(0, 3) != sample(1, 3)
    found = spans(samples)
    assert {name: found[name] for name in PRACTICAL} == {name: span[:2] for name, span in PRACTICAL.items()}
    weeks = {(p.max_distance, p.visits(0), p.work_days, p.speed) for p in (each.parameters for each in samples)}
    assert {(200, 48, 1, 100), (200, 48, 7, 3), (0, 1, 7, 100), (200, 12, 7, 100)} <= weeks
    assert sum(1 < len(Problem(each).areas) < len(each.ids) for each in samples) > 15


def test_districts_have_towns_and_large_areas():
    found = spans(district(0, number) for number in range(8))
    assert found["communities"] == (20, 60) and found["work_days"] == (1, 7)
    assert found["largest area"][1] > 15 and found["workers of the largest town"][1] > 15


@pytest.mark.parametrize(
    "plugin",
    [FAULTS / "four_days.py", FAULTS / "four_visits.py", planted.eight_visits, planted.fifty_km_an_hour],
    ids=["four days", "four visits", "eight visits", "fifty km an hour"],
)
@pytest.mark.long
def test_a_cut_that_assumes_a_usual_parameter(plugin):
    assert not caught(plugin).districts


@pytest.mark.long
def test_a_cut_that_holds_on_every_small_instance():
    report = caught(FAULTS / "nearest_bases.py", instances=1, districts=8)
    assert report.districts and len(report.failure.instance.ids) > 11


@pytest.mark.long
def test_a_district_of_ones_own():
    instance = bnp.read("district2a").with_parameters(max_distance=15)
    valid = inequalities(lambda problem: based(0) <= problem.parameters.work_days * leaders(0))
    report = verify(valid, instances=[instance])
    assert report.passed and (report.instances, report.districts) == (1, 1) and not report.untested
