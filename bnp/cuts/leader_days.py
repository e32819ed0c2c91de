"""The separator `leader-days`."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np

from bnp.cuts.caps import capped
from bnp.cuts.pockets import UsesPockets, pockets
from bnp.plugins import Floats, Inequality, Ints, Mask, Node, check_options, leaders, separator, serves

_NEIGHBOUR = 1e-3
"""The weight that breaks ties in favour of an area which shares routes with the set."""


class _Needs(NamedTuple):
    """The workers and the full days at home of each area, and then of each pocket, a row each."""

    members: Floats
    """1 for each of its communities."""
    homes: Floats
    """1 for each base that can spend a full day in it."""
    workers: Ints
    """A lower bound m on its workers."""
    full_days: Ints
    """m − g, where g is a lower bound on its workers less its full days at home."""


class _Cut(NamedTuple):
    """A violated cut: S joins the `chosen` rows, B is `bases`, e is `per_leader`, and the right side is `days`."""

    violation: float
    chosen: Mask
    days: int
    bases: Mask | None = None
    per_leader: int = 0


@separator(priority=45)
@dataclass(eq=False, repr=False)
class LeaderDays(UsesPockets):
    """Some areas, or a pocket, are served on enough days: by their own leaders, or else from outside.

    Every day makes at most k visits in a set S, and a full day at home makes one more. Let B hold every base that can
    spend a full day in S. With t leaders in B, let g(S, t) be a lower bound on the workers of S less those full days:

        Σ_r [b_r(S) > 0] λ_r ≥ ⌈g(S, ∞) / k⌉

    The days from other bases are at least z(t) = ⌈g(S, t) / k⌉ − δt. If n is the least t with z(t) ≤ 0, and
    e (n − t) ≤ z(t) for all t < n:

        e w(B) + Σ_{r not based in B} [b_r(S) > 0] λ_r ≥ e n

    Options:
        violation: The least violation of a cut, in days.
        most: The most cuts of a round.
        greedy_areas: The most areas of a set, which is grown greedily.
        communities: An area with more communities gets its g from m alone, and not from its covers.
    """

    violation: float = 0.05
    most: int = 15
    greedy_areas: int = 8
    communities: int = 24

    def __post_init__(self) -> None:
        check_options("leader-days", self, violation=(-inf, inf), greedy_areas=(1, inf))
        self._needs: dict[str | None, _Needs] = {}

    def separate(self, node: Node) -> Iterator[Inequality]:
        problem = node.problem
        self.count_skipped_pockets(node, "leader-days")
        if problem.season not in self._needs:
            self._needs[problem.season] = self._needs_at(node)
        needs = self._needs[problem.season]
        if (needs.homes[: len(problem.areas)].sum(axis=0) > 1).any():  # a full day might then lie in two areas
            return
        ranked = sorted(self._violated(node, needs), key=lambda cut: -cut.violation)
        for cut in capped(node, ranked, self.most, "leader-days.most"):
            days = serves(cut.chosen @ needs.members > 0)
            if cut.bases is not None:  # a term on few bases is quicker to price than one on all the others
                days += cut.per_leader * leaders(cut.bases) - days.at(cut.bases)
            yield days >= cut.days

    def _needs_at(self, node: Node) -> _Needs:
        problem = node.problem
        hosts, pocket_workers = pockets(problem, self.pocket_hosts)
        members = np.vstack([problem.in_area.T, hosts])
        homes = members @ (problem.day_visits > problem.riding_visits).T > 0
        workers = np.concatenate([problem.area_workers, pocket_workers])
        full_days = np.minimum(workers // (problem.riding_visits + 1), problem.parameters.work_days * homes.sum(axis=1))
        least = workers - full_days
        for a in np.flatnonzero(full_days[: len(problem.areas)]).tolist():
            if len(problem.areas[a]) <= self.communities:
                least[a] = max(least[a], node.home_cover(a, 1).bound)
            else:
                node.skip("leader-days.communities")
        workers = np.maximum(workers, least)
        return _Needs(members, homes.astype(float), workers, workers - least)

    def _violated(self, node: Node, needs: _Needs) -> Iterator[_Cut]:
        """Both cuts of each set, where they are violated. The arrays have a row for each set."""
        problem = node.problem
        day = problem.riding_visits
        week = problem.parameters.work_days
        beside_full_days = needs.workers - needs.full_days
        touches = (node.route_visits @ needs.members.T > 0).astype(float)
        sets = self._sets(len(problem.areas), touches, node.route_values, beside_full_days / day)
        by_base = (node.route_bases[:, None] == np.arange(problem.size)) * node.route_values[:, None]
        days = (sets @ touches.T > 0) @ by_base
        needed = -(-(sets @ beside_full_days) // day)
        missing = needed - days.sum(axis=1)
        for s in np.flatnonzero(missing > self.violation):
            yield _Cut(missing[s], sets[s], needed[s])

        workers = sets @ needs.workers
        staff = np.arange(workers.max() // (day * week) + 2)
        visits = workers[:, None] - _full_days(sets, needs.full_days, staff, week)
        outside = -(-visits // day) - week * staff
        enough = (outside > 0).sum(axis=1)
        slopes = outside // np.maximum(enough[:, None] - staff, 1)
        per_leader = np.where(outside > 0, slopes, outside[:, :1]).min(axis=1)
        bases = (sets @ needs.homes > 0) | (days > per_leader[:, None] * node.w + 1e-6)
        missing = per_leader * (enough - bases @ node.w) - (days * ~bases).sum(axis=1)
        for s in np.flatnonzero((missing > self.violation) & (enough > 0)):
            yield _Cut(missing[s], sets[s], per_leader[s] * enough[s], bases[s], per_leader[s])

    def _sets(self, areas: int, touches: Floats, values: Floats, days_needed: Floats) -> Mask:
        """The sets to try: each area, each pocket, and the unions that grow greedily from an area by least slack.

        `touches[r, a]` is 1 if route `r` serves the area or the pocket `a`. The first `areas` of those are the areas.
        """
        alone = np.eye(len(days_needed), dtype=bool)
        sets = {chosen.tobytes(): chosen for chosen in alone}
        inside = alone[:areas].copy()
        for _ in range(min(self.greedy_areas, areas) - 1):
            slack = (values * np.where(inside @ touches.T > 0, -_NEIGHBOUR, 1)) @ touches - days_needed
            inside[np.arange(areas), np.where(inside, np.inf, slack)[:, :areas].argmin(axis=1)] = True
            sets |= {chosen.tobytes(): chosen.copy() for chosen in inside}
        return np.array(list(sets.values()))


def _full_days(sets: Mask, full_days: Ints, staff: Ints, week: int) -> Ints:
    """`[s, t]` is the most of a set's `full_days` that `staff[t]` leaders can have, each in only one area.

    `having[s, d]` counts the leaders who could have at least `week - d` of them. Of t leaders, at most t do.
    """
    having = sets @ ((full_days[:, None] + np.arange(week)) // week)
    most: Ints = np.minimum(having[:, None, :], staff[:, None]).sum(axis=2)
    return most
