"""What to try next: the leaders of a region, and the staff that it is to do with."""

from typing import NamedTuple

import numpy as np

from bnp.heuristics.neighbourhood import clusters, lp_leaders
from bnp.plugins import Node, NumberedPlan, Problem
from pricing.arrays import Floats, Ints, Mask, add_up

_OWN_BASES = 0.3
"""The share of the tries that begin with the plan's bases, and not with the LP's."""


class Placement(NamedTuple):
    """Where a try begins. After the first two, the fields number the communities by their place in `inside`."""

    inside: Ints
    replaced: Ints
    """The bases whose routes the try replaces."""
    covered_by: Ints
    """A community that is to stay uncovered has itself."""
    is_covered: Mask
    free: Ints
    """The workers whom the new routes visit."""
    fixed: Ints
    """The workers whom other leaders visit."""
    bases: Ints
    other_bases: Mask
    may_lead: Mask


class Goals:
    """Holds a plan against a node's LP."""

    def __init__(self, node: Node, plan: NumberedPlan, rng: "np.random.Generator") -> None:
        self.node, self.problem, self.plan, self.rng = node, node.problem, plan, rng
        self.bases, size = np.flatnonzero(plan.w), node.problem.size
        self.visits = np.zeros((len(self.bases), size), int)
        """`[l, j]` is the visits of leader `l` to `j`."""
        for route in plan.routes:
            self.visits[np.searchsorted(self.bases, route.base), route.stops] += route.visits
        self.hosts = np.where(plan.covered_by < 0, np.arange(size), plan.covered_by)
        self.spare = 1 - self.visits @ (add_up(self.hosts, lp_leaders(node), size) / np.maximum(plan.y, 1))
        """For each leader, how much of a leader the LP saves on those visits."""
        self.group = clusters(plan._replace(routes=()))
        """A host shares its group with those that it covers, and with its own host, which may be another."""

    def choose(self, visits: float, tries: Floats) -> Placement:
        """Of neighbouring leaders with about so many visits, those with most to spare and the fewest past tries."""
        apart = self.problem.distance[np.ix_(self.bases, self.bases)]
        order = np.argsort(apart * self.rng.uniform(0.8, 1.2, apart.shape), axis=1, kind="stable")
        made, regions = self.visits.sum(axis=1)[order], np.zeros(apart.shape, bool)
        np.put_along_axis(regions, order, made.cumsum(axis=1) - made < visits, axis=1)
        worn = regions @ tries[self.bases] / regions.sum(axis=1)
        return self._placement(regions[(regions @ self.spare - 0.3 * worn).argmax()])

    def _placement(self, region: Mask) -> Placement:
        """The region's own staff; where the LP has fewer, mostly a leader or a worker less."""
        node, plan, p, rng = self.node, self.plan, self.problem.parameters, self.rng
        free, leaders = self.visits[region].sum(axis=0), int(region.sum())
        problem = self.problem
        named = (free > 0) | (problem.clinic & problem.day_visits[:, free > 0].any(axis=1))
        inside = np.flatnonzero(np.isin(self.group, self.group[np.append(np.flatnonzero(named), self.bases[region])]))
        free, fixed, area = free[inside], (plan.y - free)[inside], self.problem.area_of[inside]
        surplus = add_up(self.problem.area_of, plan.y - node.y)
        short = [a for a in np.flatnonzero(surplus < -0.5) if a in area]
        others = np.isin(inside, self.bases[~region])
        spare = (surplus[area] > 0.5) & (free > 0) & (free + fixed > np.maximum(others, problem.least_workers[inside]))
        fits = leaders > (problem.must_lead[inside] & ~others).sum() and (leaders - 1) * p.work_days * p.visits(
            0
        ) >= free.sum() + len(short)
        odds = np.array([1, 4 * (fits and self.spare.sum() > 0.95 and self.spare[region].sum() > 0), 2 * spare.any()])
        goal = rng.choice(["routes", "leader", "worker"], p=odds / odds.sum())
        if goal == "leader":
            leaders -= 1
            for a in short:
                has_room = (area == a) & (free + fixed < problem.allowed_workers[inside])
                free[np.where(has_room, (node.y - plan.y)[inside], -np.inf).argmax()] += has_room.any()
        elif goal == "worker":
            room = (plan.y - add_up(self.hosts, problem.load * (plan.covered_by >= 0), len(plan.y)))[inside]
            free[np.where(spare, room + rng.random(len(free)), -np.inf).argmax()] -= 1
        share = np.isin(inside, self.bases[region]).astype(float)
        if rng.random() > _OWN_BASES:
            share = node.w[inside] + 1e-3 * share
        may_lead = node.may_lead[inside]
        bases = spread_bases(problem, inside, free + fixed > 0, may_lead & ~others, share, leaders, rng)
        hosts, is_covered = np.searchsorted(inside, self.hosts[inside]), plan.covered_by[inside] >= 0
        return Placement(inside, self.bases[region], hosts, is_covered, free, fixed, bases, others, may_lead)


def spread_bases(
    problem: Problem, inside: Ints, staffed: Mask, may_lead: Mask, share: Floats, count: int, rng: "np.random.Generator"
) -> Ints:
    """The given leaders' bases, and others that are drawn by their shares and spread like them.

    Two near partial shares duel until none is left.
    """
    distance, given = problem.distance[np.ix_(inside, inside)], problem.must_lead[inside] & may_lead
    share, count = share * ~given, count - int(given.sum())
    share = np.minimum(share * count / (share.sum() or 1), 1.0)
    while len(partial := np.flatnonzero((share > 1e-6) & (share < 1 - 1e-6))) > 1:
        one = rng.choice(partial)
        others = partial[partial != one]
        other = others[distance[one, others].argmin()]
        both = share[one] + share[other]
        high = min(both, 1.0)
        wins = rng.random() * (2 * high - both) < share[one] - (both - high)
        share[[one, other] if wins else [other, one]] = high, both - high
    bases = np.flatnonzero(given).tolist()
    hosts = np.flatnonzero((staffed | problem.clinic[inside]) & may_lead & ~given).tolist()
    for wanted in np.argsort(-share, kind="stable")[: min(count, len(hosts))]:
        bases.append(hosts.pop(distance[wanted, hosts].argmin()))
    return np.array(bases, int)
