"""The heuristic `sectors`: when its search runs, and for how long."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from bnp.heuristics.allowance import ALLOWANCE_LIMITS, Allowance, SavesStaff, rounded_totals
from bnp.heuristics.seasons import SeasonOptions, all_year
from bnp.heuristics.sectors.region_mip import Snapshot
from bnp.heuristics.sectors.repair import REPAIR_LIMITS, Repair, RepairOptions
from bnp.heuristics.sectors.shapes import MOST_VISITS
from bnp.heuristics.weeks import ROUTING_LIMITS, RoutingOptions, Weeks
from bnp.plugins import Attempt, Node, NumberedPlan, Plan, check_options, heuristic

_FIRST_GUESS = 1.0
"""The work that the first try is expected to take."""


@heuristic(priority=35)
@dataclass(eq=False, repr=False)
class Sectors(RepairOptions, RoutingOptions, SeasonOptions, SavesStaff):
    """Takes a leader out of the incumbent, and plans regions afresh by a MIP until each worker gets a visit again.

    It runs on the second core, where an *attempt* makes one try after another. It steps aside on days of more than
    three visits with riding, under a budget, and under a plug-in's objective.

    Options:
        after: The first attempt waits until the tree has done this much work.
        share: Failed attempts may take this share of the tree's work. Until the first failure, an attempt counts as a
            success if it leaves fewer workers without a visit.
        halving: After this many failed attempts in a row, the share of work is halved.
        fractional_share: The share of work is multiplied by this while the totals of staff are fractional.
        least_gap: It runs while the node's gap is more than this many large savings.
        most_work: An attempt starts no further try after this much work, nor after the work that the tree did between
            its last two calls of this heuristic.
        patience: After this many tries in a row that leave no fewer workers without a visit, it starts again.
        steps: The local search that shortens the new routes ends after this many steps without a gain.
    """

    after: float = 3.0
    share: float = 1.5
    halving: int = 12
    fractional_share: float = 0.6
    least_gap: float = 2.0
    most_work: float = 10.0
    patience: int = 25
    steps: int = 400

    def __post_init__(self) -> None:
        check_options("sectors", self, **REPAIR_LIMITS, **ALLOWANCE_LIMITS, **ROUTING_LIMITS)
        self._allowance = Allowance(self, "sectors.share")
        self._attempt: Attempt | None = None
        self._repair: Repair | None = None
        self._totals = (0, 0)
        """The staff of the incumbent from which the repair began."""
        self._fewest_before = 0
        """The repair's fewest workers without a visit, before the attempt under way."""
        self._usual_work = _FIRST_GUESS
        self._last_call = 0.0

    def find_plans(self, node: Node) -> Iterator[Plan]:
        problem = node.problem
        if not node.minimises_cost or problem.parameters.budget is not None or problem.riding_visits > MOST_VISITS:
            return
        since_last_call = node.work - self._last_call
        self._last_call = node.work
        if self._attempt is not None and self._attempt.ended:
            yield from self._collect(node, self._attempt)
        if self._attempt is not None or not self._may_save_a_leader(node):
            return
        if node.work < self.after:
            node.skip("sectors.after")
        elif self._allowance.permits(node, self.share):
            self._start(node, min(since_last_call, self.most_work))

    def _may_save_a_leader(self, node: Node) -> bool:
        if node.incumbent is None or not node.problem.parameters.leader_salary:
            return False
        _, leaders = node.incumbent.totals
        _, lp_leaders = rounded_totals(node)
        return leaders > max(lp_leaders, node.problem.must_lead.sum(), 1) and self.may_save(node, self.least_gap)

    def _start(self, node: Node, work: float) -> None:
        assert node.incumbent is not None
        problem = node.problem
        totals = node.incumbent.totals
        if self._repair is None or self._repair.idle_tries >= self.patience or self._totals != totals:
            self._repair = Repair(problem, problem.numbered(node.incumbent), self, node.rng.spawn(1)[0])
            self._totals = totals
        self._fewest_before = self._repair.fewest_unvisited
        most_workers = max(totals[0], rounded_totals(node)[0])
        snapshot = Snapshot(problem, node.staff_mip(), most_workers, node.may_lead, tuple(node.routes))
        self._attempt = node.start_work(partial(self._try_regions, self._repair, snapshot, work))

    def _try_regions(self, repair: Repair, snapshot: Snapshot, work: float, spend: Callable[[float], None]) -> None:
        """One attempt. A MIP's work is known only at its end, so the usual work is spent before it."""
        spent = 0.0
        while repair.fewest_unvisited and spent <= work:
            spend(self._usual_work)
            taken = repair.try_a_region(snapshot)
            spend(max(taken - self._usual_work, 0))
            spent += taken
            self._usual_work = min(taken, (self._usual_work + taken) / 2)

    def _collect(self, node: Node, attempt: Attempt) -> Iterator[Plan]:
        assert self._repair is not None
        repair = self._repair
        work = attempt.work
        self._attempt = None
        if repair.fewest_unvisited:
            is_headway = repair.fewest_unvisited < self._fewest_before and not self._allowance.failures(node)
            self._allowance.book(node, is_headway, work)
            return
        self._repair = None
        before = node.upper_bound
        plan = self._polished(node, repair.draft)
        if plan:
            yield plan
        self._allowance.book(node, node.upper_bound < before, work)

    def _polished(self, node: Node, draft: NumberedPlan) -> Plan | None:
        """The plan of a complete draft, with shorter routes and with those of the other seasons."""
        weeks = Weeks(node, draft.y, np.flatnonzero(draft.w), self, routes=draft.routes)
        routes = weeks.search(self.steps) or draft.routes
        return all_year(node, node.problem.plan(draft.covered_by.tolist(), routes), self.season_steps, self)
