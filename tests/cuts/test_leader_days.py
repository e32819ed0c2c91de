"""`leader-days` on towns, which the verifier's own instances seldom have. A longer soak: `python -m` this module."""

import sys

import numpy as np
import pytest

import bnp
from bnp.plugins import leaders, serves
from bnp.verify import verify
from tests.samples import line

OFF = {"disable": "leader-days"}


def towns(seed):
    """Three or four communities of up to twelve workers, some of which may cover others or stand at one place."""
    rng = np.random.default_rng(seed)
    size = rng.integers(3, 5)
    steps = rng.choice([0, 1.5, 2.5, 4, 9], size - 1, p=[0.1, 0.2, 0.2, 0.3, 0.2])
    parameters = {"work_days": int(rng.integers(1, 6)), "visit_hours": float(rng.choice([2, 2, 4, 8 / 3, 1.9]))}
    return line(rng.integers(30, 1200, size).tolist(), steps.tolist(), max_population=100, **parameters)


def cuts_tested(seeds):
    """Put the cuts of all sets to the verifier, whether they are violated or not."""
    options = {"leader-days.violation": -1000, "leader-days.most": 1000}
    report = verify("leader-days", instances=map(towns, seeds), plugin_options=options)
    assert report.passed, str(report)
    return report.tallies[0].tested


def test_every_plan_of_some_towns_keeps_its_cuts():
    assert cuts_tested(range(4, 8)) > 20


def test_one_leader_has_full_days_in_only_one_of_three_towns():
    """They have 17 workers. One leader has one full day, so 16 visits take six days, and two come from outside."""
    km = [[0, 16, 15, 13], [16, 0, 3.3, 3.1], [15, 3.3, 0, 3.3], [13, 3.1, 3.3, 0]]
    instance = bnp.Instance.from_arrays([465, 600, 519, 494], km, parameters={"max_population": 100})
    left = 2 * leaders([1, 2, 3]) + serves([1, 2, 3]).at(0)
    at_totals = leaders() == 2
    assert bnp.root(instance, **OFF).with_cuts(at_totals).value(left) < 3.9
    assert bnp.root(instance).bound == pytest.approx(bnp.solve(instance, **OFF).objective)


def test_a_pocket_is_served_on_enough_days():
    """Only the town can cover its own people, and it needs four workers for them."""
    km = [[0, 5.9, 5.1, 4.1], [5.9, 0, 1.3, 1.8], [5.1, 1.3, 0, 2.2], [4.1, 1.8, 2.2, 0]]
    instance = bnp.Instance.from_arrays([774, 853, 184, 242], km, parameters={"max_population": 250})
    left = 2 * leaders(1) + serves(1).at([0, 2, 3])
    assert bnp.root(instance, settings={"leader-days.pocket_hosts": 0}).value(left) < 1.95
    assert bnp.root(instance).value(left) > 1.95


if __name__ == "__main__":
    print(cuts_tested(range(int(sys.argv[1]))), "cuts hold")
