"""A district small enough to check by hand, whose names are all markup of some kind.

b --1-- a --6-- (j) --3-- c --30-- d --4-- e
"""

from dataclasses import replace

import pytest

import bnp
from bnp import Community, Day, Instance, Leader, Plan, Result, Road, Season
from bnp.domain.statistics import Bounds, PluginRecord, Statistics


@pytest.fixture
def district():
    communities = [
        Community("a", 300, "<script>", lon=-10.0, lat=6.0),
        Community("b", 100, "[red]", lon=-10.009, lat=6.0),
        Community("c", 200, "=1+1", lon=-9.94, lat=6.05),
        Community("d", 150, "a_b & c%", lon=-9.70, lat=6.05),
        Community("e", 50, "<b>$\\frac{é$</b> %{x}", lon=-9.70, lat=6.02),
    ]
    roads = [Road("a", "b", 1), Road("a", "j", 6), Road("j", "c", 3), Road("c", "d", 30), Road("d", "e", 4)]
    return Instance(communities, roads, name="</title></script><i>$title", source="<!-- <script> $a$")


@pytest.fixture
def outcome(district):
    """5 workers, 2 leaders and 26 km: 87.5 + 120 + 1.3."""
    first = Leader("a", (Day(("a", "a"), {"a": 2}, 0), Day(("a", "c", "a"), {"c": 1}, 18)))
    second = Leader("d", (Day(("d", "e", "d"), {"d": 1, "e": 1}, 8),))
    plan = Plan({"a": 2, "c": 1, "d": 1, "e": 1}, {"a": "a", "b": "a", "c": "c", "d": "d", "e": "e"}, (first, second))
    statistics = Statistics(
        seconds=2,
        plugins=(PluginRecord("<u>my cut</u>", "separator", 3, 0.25, 7, 1.5),),
        history=(Bounds(0.5, 0, None), Bounds(1, 200, 220), Bounds(1.5, 205, 208.8)),
    )
    return Result("time_limit", 208.8, 205, district.parameters, plan, statistics, instance=district.name)


@pytest.fixture
def programme(district):
    """The district with staff, two clinics and a budget. In the rains, the way from a to c goes by the clinic k.

    b --1-- a --6-- (j) --3-- c --30-- d --4-- e --2-- m        a --5-- k --7-- c
    """
    a, b, c, d, e = district.communities
    k = Community("k", 0, "<i>Hill", lon=-10.0, lat=6.04, clinic=True)
    m = Community("m", 0, lon=-9.70, lat=6.0, clinic=True, leader=True)
    roads = [*district.roads, Road("a", "k", 5), Road("k", "c", 7), Road("e", "m", 2)]
    seasons = [Season("dry", 0.75), Season("=<b>wet", 0.25, 12, [r for r in roads if (r.start, r.end) != ("j", "c")])]
    communities = [replace(a, min_workers=1), b, replace(c, min_workers=1), d, e, k, m]
    return replace(district, communities=communities, roads=roads, seasons=seasons)


@pytest.fixture
def year(programme):
    """Its result: d is left uncovered, e is near a clinic, and the leader at m has nothing to do."""
    days = [
        day
        for season, km in (("dry", 18), ("=<b>wet", 24))
        for day in (Day(("a", "a"), {"a": 2}, 0, season=season), Day(("a", "c", "a"), {"c": 1}, km, season=season))
    ]
    shares = {season.name: season.share for season in programme.seasons}
    plan = Plan({"a": 2, "c": 1}, {"a": "a", "b": "a", "c": "c"}, (Leader("a", days), Leader("m", ())), seasons=shares)
    parameters = programme.parameters.changed(clinic_radius=2, budget=180)
    return Result("optimal", 150, 150, parameters, plan, objective_name="uncovered", cost=173.475)


@pytest.fixture
def unplaced():
    """Takes the positions from some communities of an instance, or from all."""

    def strip(instance, names=None):
        bare = {"lon": None, "lat": None, "x": None, "y": None}
        communities = [replace(c, **bare) if names is None or c.id in names else c for c in instance.communities]
        return replace(instance, communities=communities)

    return strip


@pytest.fixture
def report(tmp_path, monkeypatch):
    """Runs `bnp report` in an empty folder, and gives its exit status."""
    from bnp.cli.main import main

    monkeypatch.chdir(tmp_path)

    def run(instance, result, *flags):
        bnp.write(instance, "instance.json")
        bnp.write(result, "result.json")
        return main(["report", "instance.json", "result.json", *flags])

    return run
