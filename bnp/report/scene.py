"""What a picture shows. A plan is the case in which every value is whole."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from bnp.domain.checker import check
from bnp.domain.instance import Instance
from bnp.domain.plan import Plan
from bnp.domain.result import Result, lower_bound, status_text
from bnp.errors import InputError, shown
from bnp.report.embedding import Floats
from bnp.report.roster import Roster
from bnp.text.figures import amount, counted, money

ZERO = 1e-6
"""LP values below this are not drawn."""


@dataclass(frozen=True)
class Scene:
    """`covers` is keyed by host and covered, and `routes` by their stops, base first and last.

    `uncovered` has the share of each community that a budget leaves without cover.
    """

    instance: Instance
    workers: Floats
    leaders: Floats
    covers: Mapping[tuple[int, int], float]
    routes: Mapping[tuple[int, ...], float]
    title: str
    fractional: bool
    season: str | None
    near_clinic: Collection[int]
    uncovered: Floats


def plan_scene(instance: Instance, subject: Plan | Result | None, season: str | None) -> Scene:
    """A plan that breaks a rule is drawn too, since that helps to find the fault, and its title says so."""
    plan = subject.plan if isinstance(subject, Result) else subject
    if season is None and instance.seasons:
        season = instance.seasons[0].name
    words = [status_text(subject)] if isinstance(subject, Result) else []
    if subject is not None and plan is not None:
        verdict = check(instance, subject)
        if strangers := [fault for fault in verdict.violations if fault.rule == "unknown community"]:
            raise InputError(f"the plan is not for this instance: {strangers[0].detail}")
        if not verdict.valid:
            words = [f"Invalid ({verdict.violations[0].rule})"]
        staff = f"{counted(sum(plan.workers.values()), 'worker')}, {counted(len(plan.leaders), 'leader')}"
        words.append(f"cost {money(verdict.cost)}, {staff}")
    elif subject is not None:
        words.append("no plan")
    solved = instance.with_parameters(**asdict(subject.parameters)) if isinstance(subject, Result) else instance
    roster = Roster(solved, plan, season)
    workers, leaders, uncovered = np.zeros((3, len(instance.ids)))
    uncovered[list(roster.uncovered)] = 1
    if roster.uncovered:
        words.append(f"{counted((instance.population * uncovered).sum(), 'person', 'people')} uncovered")
    workers[list(roster.workers)] = list(roster.workers.values())
    leaders[[week.base for week in roster.weeks]] = 1
    covers = {(host, j): 1.0 for j, host in roster.host_of.items() if host != j}
    routes = Counter(trip.stops for week in roster.weeks for trip in week.trips if trip.stops)
    title = _title(instance, season, ", ".join(words))
    return Scene(instance, workers, leaders, covers, routes, title, False, season, roster.near_clinic, uncovered)


def node_scene(node: Any, season: str | None) -> Scene:
    if not all(hasattr(node, name) for name in ("instance", "y", "w", "x", "routes")):
        raise InputError(f"draw needs an Instance or a node first, not {shown(node)}")
    instance = node.instance
    if season is not None:
        instance.season(season)  # refuses an unknown one
        (node,) = (view for view in node.seasons if view.problem.season == season)
    season = node.problem.season if instance.seasons else None
    workers, leaders, x = (np.asarray(values, float) for values in (node.y, node.w, node.x))
    covers = {(int(i), int(j)): float(x[i, j]) for i, j in np.argwhere(x > ZERO) if i != j}
    routes: dict[tuple[int, ...], float] = {}
    for route, value in sorted(node.routes.items(), key=lambda pair: pair[0].stops):
        if value > ZERO:
            stops = (*route.stops, route.base)
            routes[stops] = routes.get(stops, 0.0) + value
    staff = f"{amount(workers.sum())} workers, {amount(leaders.sum())} leaders"
    words = f"node {node.number}, depth {node.depth}, bound {lower_bound(node.bound)}, {staff}"
    nobody = Roster(instance, Plan({}, {}, ()))
    uncovered = np.isin(np.arange(len(x)), list(nobody.uncovered)) * np.clip(1 - x.sum(axis=0), 0, 1)
    title = _title(instance, season, words)
    return Scene(instance, workers, leaders, covers, routes, title, True, season, nobody.near_clinic, uncovered)


def _title(instance: Instance, season: str | None, words: str) -> str:
    name = ", ".join(filter(None, (instance.name, season and f"season {season}")))
    return ": ".join(filter(None, (name, words)))
