"""The heuristics that start only on large instances, each asked on its own to improve on the greedy plan."""

import pytest

import bnp
from bnp.synthetic import generate

ALL = ("reroute", "restricted", "relaxation", "regions")
COUNTY = generate(40, "county", seed=3).with_parameters(max_distance=50)


def root(name=None, **settings):
    options = {f"{name}.communities": 12} if name else {}
    off = ["parts", "rank-one", "capacity", "leader-days", *(other for other in ALL if other != name)]
    return bnp.solve(COUNTY, disable=off, plugin_options=options, root_only=True, finish=False, **settings)


@pytest.mark.parametrize("name", ["reroute", "relaxation", "regions"])
@pytest.mark.long
def test_it_improves_on_the_greedy_plan(name):
    result = root(name)
    assert next(record.made for record in result.statistics.plugins if record.name == name) > 0
    assert result.lower_bound <= result.objective < root().objective
    assert bnp.check(COUNTY, result).valid


def test_one_thread_and_two_take_the_same_steps():
    one, two = (bnp.solve(bnp.read("district3b"), max_distance=30, threads=threads) for threads in (1, 2))
    assert (one.status, one.plan) == ("optimal", two.plan)
    counts = [(r.statistics.nodes, r.statistics.columns, r.statistics.cuts) for r in (one, two)]
    assert counts[0] == counts[1]
