"""The heuristic `staffing`."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from bnp import mip
from bnp.heuristics.allowance import ALLOWANCE_LIMITS, Allowance, SavesStaff, rounded_totals
from bnp.heuristics.bases import spread_bases
from bnp.heuristics.placement import most_home_days, salaries
from bnp.heuristics.seasons import SeasonOptions, all_year
from bnp.heuristics.weeks import ROUTING_LIMITS, RoutingOptions, route_placement
from bnp.plugins import Ints, Node, NumberedPlan, Plan, check_options, heuristic

_WORKER_WEIGHTS, _LEADER_WEIGHTS = (12, 3, 1), (0, 1, 2, 3)
"""The weights for which `Search.home_cover` gives the candidate covers."""
_TIE_BREAK = 1e-3
"""What decides between equal choices, as a share of a salary or of a leader."""


class _Choice(NamedTuple):
    """A cover of the whole district, and the number of leaders whose days can hold its visits."""

    covered_by: Ints
    leaders: int
    work: float


@heuristic(priority=70)
@dataclass(eq=False, repr=False)
class Staffing(RoutingOptions, SeasonOptions, SavesStaff):
    """Chooses a cover for each area so that few workers and leaders suffice, and routes them by local search.

    The candidates are the incumbent's cover and those with many full days at home. The choice counts visits and days,
    and ignores distances. So it suits districts in which most places are within reach of each other.

    Options:
        communities: It runs only with at least this many communities.
        share: Failed tries may take this share of the tree's work.
        least_gap: It runs while the node's gap is more than this many large savings.
        nodes: The most nodes of the MIP that chooses the covers.
        steps: The local search ends after this many steps without a gain.
        spare_leaders: Where the chosen leaders cannot make the visits, up to this many more are hired.
        incumbent_bases: The share of the tries that begin with the incumbent's bases. The others draw the LP's.
    """

    communities: int = 65
    share: float = 0.3
    least_gap: float = 1.0
    nodes: int = 200
    steps: int = 400
    spare_leaders: int = 1
    incumbent_bases: float = 0.3

    def __post_init__(self) -> None:
        limits = {"nodes": (1, 1e9), "incumbent_bases": (0, 1), **ALLOWANCE_LIMITS, **ROUTING_LIMITS}
        check_options("staffing", self, **limits)
        self._allowance = Allowance(self, "staffing.share")
        self._home_covers: dict[int, list[Ints]] = {}

    def find_plans(self, node: Node) -> Iterator[Plan]:
        if not node.minimises_cost or node.problem.parameters.budget is not None:
            return
        while node.incumbent is not None and self.may_save(node, self.least_gap):
            if node.problem.size < self.communities:
                node.skip("staffing.communities")
                return
            if not self._allowance.permits(node, self.share):
                return
            yield from self._try(node, node.problem.numbered(node.incumbent))

    def _try(self, node: Node, incumbent: NumberedPlan) -> Iterator[Plan]:
        problem = node.problem
        p = problem.parameters
        before = node.upper_bound
        covered_by, leaders, work = self._choose(node, incumbent)
        workers = problem.workers_for(covered_by)
        least_salaries = p.worker_salary * workers.sum() + p.leader_salary * leaders
        most_salaries = salaries(problem, incumbent) - self.large_saving(node) / 2
        if least_salaries <= most_salaries:
            most_salaries = min(most_salaries, least_salaries + self.spare_leaders * p.leader_salary)
            bases = self._bases(node, incumbent, workers, leaders)
            placed = NumberedPlan(workers, incumbent.w, covered_by, ())
            routed = route_placement(node, placed, bases, most_salaries, self.steps, self)
            work += routed.work
            plan = all_year(node, routed.plan, self.season_steps, self)
            if plan:
                yield plan
        self._allowance.book(node, node.upper_bound < before, work)

    def _choose(self, node: Node, incumbent: NumberedPlan) -> _Choice:
        """The covers that pay the least salaries, with at least the LP's leaders."""
        problem = node.problem
        p = problem.parameters
        candidates = [(a, hosts) for a in range(len(problem.areas)) for hosts in self._candidates(node, incumbent, a)]
        areas = np.array([a for a, _ in candidates])
        staffings = [problem.workers_in(problem.areas[a], hosts) for a, hosts in candidates]
        workers = np.array([staffing.sum() for staffing in staffings])
        home_days = [most_home_days(problem, staffing) for staffing in staffings]
        most_days = int(max(days.max() for days in home_days))
        homes = np.array([np.bincount(days, minlength=most_days + 1) for days in home_days])
        is_new = np.array([(hosts != incumbent.covered_by[problem.areas[a]]).any() for a, hosts in candidates])

        program = mip.Program()
        noise = _TIE_BREAK * (is_new + node.rng.random(len(workers)))
        chosen = program.columns(p.worker_salary * (workers + noise), 0, 1)
        program.put(program.rows(1, 1, len(problem.areas))[areas], chosen, 1.0)
        leaders = program.columns(np.full(most_days + 1, p.leader_salary), 0, problem.size)  # by their days at home
        housed = program.rows(-np.inf, 0, most_days)
        program.put(housed, leaders[1:], 1.0)
        program.put(housed, chosen[:, None], -homes[:, 1:])
        visits = program.rows(0, np.inf)
        program.put(visits, leaders, p.work_days * problem.riding_visits + np.arange(most_days + 1))
        program.put(visits, chosen, -workers)
        _, lp_leaders = rounded_totals(node)
        program.put(program.rows(lp_leaders, np.inf), leaders, 1.0)
        outcome = mip.solve(program, mip.Effort(nodes=self.nodes, inward=True))
        if outcome.values is None:
            return _Choice(incumbent.covered_by, int(incumbent.w.sum()), outcome.work)
        covered_by = incumbent.covered_by.copy()
        for k in np.flatnonzero(outcome.values[chosen]):
            covered_by[problem.areas[areas[k]]] = candidates[k][1]
        return _Choice(covered_by, int(outcome.values[leaders].sum()), outcome.work)

    def _candidates(self, node: Node, incumbent: NumberedPlan, area: int) -> list[Ints]:
        """The covers of an area, each with a host for each of its communities."""
        problem = node.problem
        members = problem.areas[area]
        covers = [incumbent.covered_by[members]]
        if len(members) == 1:
            return covers
        fewest = node.cover(members)
        covers.append(fewest.hosts)
        if area not in self._home_covers:
            self._home_covers[area] = list(_home_covers(node, area, fewest.hosts))
        covers = [*covers, *self._home_covers[area]]
        allowed = (c for c in covers if (problem.workers_in(members, c) <= problem.allowed_workers[members]).all())
        return list({cover.tobytes(): cover for cover in allowed}.values())

    def _bases(self, node: Node, incumbent: NumberedPlan, workers: Ints, count: int) -> Ints:
        """So many bases: as many with full days at home as the visits need, and the others spread like the LP's."""
        problem = node.problem
        share = incumbent.w.astype(float)
        if node.rng.random() >= self.incumbent_bases:
            share = node.w + _TIE_BREAK * share
        days = most_home_days(problem, workers) * node.may_lead
        lacking = workers.sum() - count * problem.parameters.work_days * problem.riding_visits
        ranking = np.lexsort((-(share + node.rng.random(problem.size)), -days))[:count]
        homes = ranking[np.cumsum(days[ranking]) - days[ranking] < lacking]
        for home in homes:  # each takes the place of the nearest leader's worth of the shares
            nearest = np.argsort(problem.distance[home], kind="stable")
            share[nearest] = np.clip(np.cumsum(share[nearest]) - 1, 0, share[nearest])
        is_free = node.may_lead & ~np.isin(range(problem.size), homes)
        every = np.arange(problem.size)
        others = spread_bases(problem, every, workers > 0, is_free, share, count - len(homes), node.rng)
        return np.append(homes, others)


def _home_covers(node: Node, area: int, fewest: Ints) -> Iterator[Ints]:
    """An area's covers with many full days at home. A wide area has none but the cover `fewest`."""
    problem = node.problem
    members = problem.areas[area]
    if not most_home_days(problem, problem.most_workers[members]).any():
        return
    workers = problem.workers_in(members, fewest)
    for per_worker, per_leader in product(_WORKER_WEIGHTS, _LEADER_WEIGHTS):
        cover = node.home_cover(area, per_worker, leader_weight=per_leader)
        cost = per_worker * workers.sum() - np.maximum(most_home_days(problem, workers) - per_leader, 0).sum()
        if cover.bound < cost and (problem.workers_in(members, cover.hosts) == workers).all():
            return
        yield cover.hosts
