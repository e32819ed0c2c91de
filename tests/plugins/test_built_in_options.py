"""The options of the built-in and bundled plug-ins: documented, checked, and counted where they skip work."""

import contextlib

import pytest

import bnp
from bnp.hosting.loading import load
from bnp.solver import BUILT_IN
from bnp.synthetic import generate
from tests.plugins.cases import TREE, assert_optimal, bare, district, names

BUNDLED = load(["bnp.variants.fair", "bnp.variants.junior", "bnp.variants.uncertain"], BUILT_IN)
WITH_OPTIONS = [plugin for plugin in BUILT_IN if plugin.options]
LENIENT = (
    "strong.probed", "strong.priced", "strong.rounds", "strong.depth", "anneal.after", "anneal.visits", "anneal.sweeps",
)  # fmt: skip
TOWNS = generate(24, "towns", seed=2).with_parameters(max_distance=40)
COUNTY = generate(30, "county", seed=3).with_parameters(max_distance=50, coverage_radius=5)


def name_of(plugin):
    return plugin.name


@pytest.mark.parametrize("plugin", [*BUILT_IN, *BUNDLED], ids=name_of)
def test_every_option_is_documented_in_sentences(plugin):
    assert list(plugin.option_docs) == list(plugin.options)
    assert all(text.endswith(".") for text in plugin.option_docs.values())


@pytest.mark.parametrize("plugin", WITH_OPTIONS, ids=name_of)
def test_every_option_refuses_a_bad_value_by_its_name(plugin):
    for option in plugin.options:
        if option != "violation" and f"{plugin.name}.{option}" not in LENIENT:
            with pytest.raises(bnp.InputError, match=f"^the plug-in option {plugin.name}.{option} must be"):
                plugin(**{option: -2})


def test_negative_values_that_the_releases_took_still_work():
    violations = [f"{plugin.name}.violation" for plugin in WITH_OPTIONS if "violation" in plugin.options]
    options = dict.fromkeys(violations, -0.01) | dict.fromkeys(LENIENT, -2)
    assert_optimal(district(1), bnp.solve(district(1), plugin_options=options, **TREE))


def test_a_bad_value_is_refused_even_if_its_plug_in_is_never_called():
    with pytest.raises(bnp.InputError, match=r"area-hull\.communities must be at most 62, not 63"):
        bnp.solve(district(1), plugin_options={"area-hull.communities": 63}, node_limit=1)


def skipped(instance, options, **settings):
    return bnp.solve(instance, plugin_options=options, **settings).statistics.skipped


@pytest.mark.long
@pytest.mark.parametrize(
    ("cap", "low", "high"),
    [
        ("area-hull.staffings", 0, 10**6),
        ("area-hull.communities", 1, 62),
        ("pocket-cover.pocket_hosts", 1, 30),
        ("coverage-link.hosts", 1, 12),
        ("host-rounding.sets", 1, 10**6),
        ("leader-days.most", 0, 10**4),
        ("rank-one.most", 0, 10**4),
        ("twelfths.most", 0, 10**4),
        ("week-rounding.most", 0, 10**4),
    ],
)
def test_what_a_separator_skips_is_counted_under_the_option_that_lifts_the_cap(cap, low, high):
    others = [name for name in names("separator") if name not in ("leader-link", cap.partition(".")[0])]
    settings = TREE | {"root_only": True, "disable": others}
    assert skipped(COUNTY, {cap: low}, **settings)[cap] > 0
    assert cap not in skipped(COUNTY, {cap: high}, **settings)


def test_candidates_that_are_not_probed_are_counted():
    assert skipped(TOWNS, {"strong.probed": 1}, node_limit=8, **bare())["strong.probed"] > 0


def test_a_heuristic_that_waits_for_larger_instances_is_counted():
    assert skipped(district(1), {})["reroute.communities"] == 1
    assert "reroute.communities" not in skipped(district(1), {"reroute.communities": 1})


def test_the_plug_ins_that_are_off_in_a_region_can_be_chosen():
    options = {"regions.communities": 12, "regions.disable": "strong,nope"}
    instance = generate(40, "county", seed=3).with_parameters(max_distance=50)
    off = ["parts", "restricted", "relaxation", "rank-one", "capacity", "leader-days"]
    with pytest.raises(bnp.PluginError, match="unknown plug-in 'nope'"):
        bnp.solve(instance, plugin_options=options, root_only=True, finish=False, disable=off)


def extremes(plugin, factor):
    """Each option at its default times the factor, where that is allowed."""
    chosen = {}
    for option, default in plugin.options.items():
        if not isinstance(default, str):
            with contextlib.suppress(bnp.InputError):
                value = type(default)(default * factor)
                plugin(**{option: value})
                chosen[f"{plugin.name}.{option}"] = value
    return chosen


@pytest.mark.parametrize("factor", [0, 0.4, 2])
@pytest.mark.parametrize("seed", range(2))
def test_the_optimum_stays_whatever_the_options(seed, factor):
    options = {}
    for plugin in WITH_OPTIONS:
        if plugin.name != "anneal":  # it would have to be compiled
            options |= extremes(plugin, factor)
    assert_optimal(district(seed), bnp.solve(district(seed), plugin_options=options, finish=False))
