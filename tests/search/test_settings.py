"""No setting makes a result wrong, and the caps count what they skip."""

import math
from random import Random

import pytest

import bnp
from bnp.params import SETTINGS
from tests.programme.cases import fault
from tests.samples import knotty_instance
from tests.search.judging import assert_true, optimum, proved


def extremes(seed):
    """Half of the settings, each at an end of its range or far from its default."""
    rng, values = Random(seed), {}
    for name, setting in SETTINGS.items():
        if rng.random() < 0.5 and name != "tree.most_communities":  # which ends the search
            high = min(setting.high, 100 * setting.default + 1)
            ends = [False, True] if isinstance(setting.default, bool) else [setting.low, high]
            values[name] = math.ceil(rng.choice(ends)) if type(setting.default) is int else rng.choice(ends)
    return values


@pytest.mark.parametrize("seed", range(12))
def test_extreme_settings(seed):
    proved(knotty_instance(seed, 7), heuristics=seed % 2 == 0, plugin_options=extremes(seed))
    assert fault(seed, plugin_options=extremes(seed)) is None


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("cuts.most_rounds", 0),
        ("enumeration.most_routes", 0),
        ("enumeration.mip_routes", 0),
        ("branching.most_candidates", 1),
        ("presolve.first_bound_pairs", 0),
    ],
)
def test_a_cap_counts_what_it_skips(name, value):
    options = {"cuts.most_rounds": 1, "presolve.first_bound_communities": 0, name: value}
    result = proved(knotty_instance(3, 7), finish="mip" in name, plugin_options=options)
    assert result.statistics.skipped[name] > 0


def test_a_district_that_is_too_large_for_a_tree_keeps_its_first_plan_and_bound():
    instance = knotty_instance(3, 7)
    result = bnp.solve(instance, settings={"tree.most_communities": 2})
    assert (result.status, result.statistics.nodes) == ("memory_limit", 0) and "tree.most_communities" in result.message
    assert_true(instance, result, optimum(instance))
    assert result.plan is not None and result.lower_bound > 0


@pytest.mark.long
def test_settings_and_counts_reach_the_components_and_the_stages():
    options = {"cuts.most_rounds": 0}
    apart = bnp.solve(bnp.read("district3b"), max_distance=12, plugin_options=options)
    assert apart.statistics.cuts == 0 and apart.statistics.skipped["cuts.most_rounds"] > 0
    staged = bnp.solve(knotty_instance(3, 7), budget=9999, plugin_options=options)
    assert staged.statistics.cuts == 0 and staged.statistics.skipped["cuts.most_rounds"] > 0
