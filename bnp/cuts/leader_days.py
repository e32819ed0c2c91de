"""The separator `leader-days`."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np

from bnp.cuts.caps import capped
from bnp.plugins import Floats, Inequality, Ints, Mask, Node, check_options, leaders, separator, serves

_NEIGHBOUR = 1e-3
"""The weight that breaks ties in favour of an area which shares routes with the set."""


class _Cut(NamedTuple):
    """A violated cut: S is `areas`, B is `bases`, e is `per_leader`, and the right side is `days`."""

    violation: float
    areas: Mask
    days: int
    bases: Mask | None = None
    per_leader: int = 0


@separator(priority=45)
@dataclass(eq=False, repr=False)
class LeaderDays:
    """Some areas are served on enough days: by their own leaders, or else from outside.

    Let g(S) be a lower bound on the workers of a union S of areas, less its full days at home. Every day makes at most
    k visits beside that one more, so

        Σ_r [b_r(S) > 0] λ_r ≥ ⌈g(S) / k⌉

    Let B hold every base that can spend a full day in S. With t leaders in B, the days from other bases are at least
    z(t) = ⌈max(g(S), m(S) − δt) / k⌉ − δt. If n is the least t with z(t) ≤ 0, and e (n − t) ≤ z(t) for all t < n:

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
        self._beside_full_days: dict[str | None, Ints] = {}

    def separate(self, node: Node) -> Iterator[Inequality]:
        problem = node.problem
        is_home = (problem.day_visits > problem.riding_visits) @ problem.in_area > 0
        if (is_home.sum(axis=1) > 1).any():  # a full day might then lie in two areas
            return
        if problem.season not in self._beside_full_days:
            self._beside_full_days[problem.season] = self._least_beside_full_days(node, is_home)
        ranked = sorted(self._violated(node, is_home), key=lambda cut: -cut.violation)
        for cut in capped(node, ranked, self.most, "leader-days.most"):
            days = serves(cut.areas[problem.area_of])
            if cut.bases is not None:  # a term on few bases is quicker to price than one on all the others
                days += cut.per_leader * leaders(cut.bases) - days.at(cut.bases)
            yield days >= cut.days

    def _least_beside_full_days(self, node: Node, is_home: Mask) -> Ints:
        """g for each area. `is_home[i, a]` says that base `i` can spend a full day in area `a`."""
        problem = node.problem
        fewest = problem.area_workers
        full_days = np.minimum(
            fewest // (problem.riding_visits + 1), problem.parameters.work_days * is_home.sum(axis=0)
        )
        least: Ints = fewest - full_days
        for a in np.flatnonzero(full_days).tolist():
            if len(problem.areas[a]) <= self.communities:
                least[a] = max(least[a], node.home_cover(a, 1).bound)
            else:
                node.skip("leader-days.communities")
        return least

    def _violated(self, node: Node, is_home: Mask) -> Iterator[_Cut]:
        """Both cuts of each set, where they are violated. The arrays have a row for each set."""
        problem = node.problem
        day = problem.riding_visits
        week = problem.parameters.work_days
        beside_full_days = self._beside_full_days[problem.season]
        touches = (node.route_visits @ problem.in_area > 0).astype(float)
        sets = self._grown(touches, node.route_values, beside_full_days / day)
        by_base = (node.route_bases[:, None] == np.arange(problem.size)) * node.route_values[:, None]
        days = (sets @ touches.T > 0) @ by_base
        least = sets @ beside_full_days
        needed = -(-least // day)
        missing = needed - days.sum(axis=1)
        for s in np.flatnonzero(missing > self.violation):
            yield _Cut(missing[s], sets[s], needed[s])

        workers = sets @ problem.area_workers
        staff = np.arange(workers.max() // (day * week) + 2)
        outside = -(-np.maximum(least[:, None], workers[:, None] - week * staff) // day) - week * staff
        enough = (outside > 0).sum(axis=1)
        slopes = outside // np.maximum(enough[:, None] - staff, 1)
        per_leader = np.where(outside > 0, slopes, outside[:, :1]).min(axis=1)
        bases = (sets @ is_home.T.astype(float) > 0) | (days > per_leader[:, None] * node.w + 1e-6)
        missing = per_leader * (enough - bases @ node.w) - (days * ~bases).sum(axis=1)
        for s in np.flatnonzero((missing > self.violation) & (enough > 0)):
            yield _Cut(missing[s], sets[s], per_leader[s] * enough[s], bases[s], per_leader[s])

    def _grown(self, touches: Floats, values: Floats, days_needed: Floats) -> Mask:
        """The different sets on the way from each area, which takes in the area that adds the least slack each time.

        `touches[r, a]` is 1 if route `r` serves area `a`.
        """
        inside = np.eye(len(days_needed), dtype=bool)
        sets = {areas.tobytes(): areas.copy() for areas in inside}
        for _ in range(min(self.greedy_areas, len(inside)) - 1):
            slack = (values * np.where(inside @ touches.T > 0, -_NEIGHBOUR, 1)) @ touches - days_needed
            inside[np.arange(len(inside)), np.where(inside, np.inf, slack).argmin(axis=1)] = True
            sets |= {areas.tobytes(): areas.copy() for areas in inside}
        return np.array(list(sets.values()))
