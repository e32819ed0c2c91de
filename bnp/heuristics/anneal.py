"""The heuristic `anneal`: when it starts and how long it goes on. The annealing itself is in `annealing`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from bnp.heuristics.allowance import ALLOWANCE_LIMITS, Allowance, SavesStaff
from bnp.heuristics.anneal_options import TRY_LIMITS, TryOptions
from bnp.heuristics.seasons import SeasonOptions, all_year
from bnp.plugins import Attempt, Node, NumberedPlan, Plan, check_options, heuristic, option

_LOADING = 0.3
"""The work of loading the compiled code."""
_LEAST_LOAD = 0.02
"""The least load that a worker is taken to cover. It keeps the prize for covering finite."""


class _Effort(NamedTuple):
    """What an attempt is told. `patience` and `last_load` matter only while uncovered people are minimised."""

    work: float
    patience: int
    last_load: float
    failures: float = 0.0
    """The failed attempts since the last success, in all runs and processes."""


@heuristic(priority=60)
@dataclass(eq=False, repr=False)
class Anneal(TryOptions, SeasonOptions, SavesStaff):
    """Simulated annealing of hosts, routes and bases together, on the second core.

    An *attempt* is one task beside the tree. It makes one *try* after another, each of which anneals a region.

    Options:
        after: The first attempt waits until the tree has done this much work.
        share: Failed attempts may take this share of the tree's work.
        visits: The most visits of a region.
        sweeps: The sweeps of a try, each at one temperature.
        urgency: `share` is multiplied by this while the gap allows a large saving.
        pace: An attempt starts no further try after this share of the work that the tree did between its last two
            calls of this heuristic.
        most_work: Nor does an attempt start a further try after this much work.
        alone_from: From this many communities, while uncovered people are minimised, attempts follow each other
            from the start, without regard to `after` and `share`. No other heuristic improves plans there.
        alone_work: Each of those attempts starts no further try after this much work.
        first_rounds: The first of those attempts waits for this many rounds of cuts, as it begins from the LP solution.
        entire: A plan with up to this many times `visits` is annealed as one region.
        least_region: The least visits of a region, as a share of `visits`.
        doubling: After this many tries on a region, its sweeps have doubled.
        most_growth: The sweeps grow by at most this factor.
    """

    after: float = 3.0
    share: float = 0.5
    visits: int = 140
    sweeps: int = 700
    urgency: float = 2.0
    pace: float = 0.7
    most_work: float = 1.5
    alone_from: int = 200
    alone_work: float = 6.0
    first_rounds: int = 3
    entire: float = 1.2
    least_region: float = 0.35
    doubling: int = 4
    most_growth: float = 3.0

    def __post_init__(self) -> None:
        self.visits = max(self.visits, 1)
        self.sweeps = max(self.sweeps, 1)
        positive = dict.fromkeys(["visits", "sweeps", "doubling", "most_growth"], (1, inf))
        check_options(
            "anneal", self, after=(-inf, inf), least_region=(0.01, 1), **positive, **ALLOWANCE_LIMITS, **TRY_LIMITS
        )
        option("anneal.budget_most_region", self.budget_most_region, self.budget_least_region)
        self._allowance = Allowance(self, "anneal.share")
        self._tries = np.zeros(0)
        """For each community, the tries whose regions held it."""
        self._attempt: Attempt | None = None
        self._last_call = 0.0

    def find_plans(self, node: Node) -> Iterator[Plan]:
        if not (node.minimises_cost or node.minimises_uncovered):
            return
        joins_late = not self._last_call and node.depth > 0  # in a resumed search, or in a worker process
        since_last_call = 0.0 if joins_late else node.work - self._last_call
        self._last_call = node.work
        if self._attempt is not None and self._attempt.ended:
            yield from self._collect(node, self._attempt)
        gap = node.upper_bound - node.bound
        if self._attempt is not None or node.incumbent is None or gap < 1e-4:
            return
        share = self.urgency * self.share if gap > self.large_saving(node) else self.share
        if node.minimises_uncovered and node.problem.size >= self.alone_from:
            if not len(self._tries):  # no good plan is known yet, so the tree waits for one try on the whole district
                if node.round < self.first_rounds and not node.depth:
                    return
                yield from self._collect(node, self._start(node, 0.0, patience=0))
            self._start(node, self.alone_work)
        elif node.work < self.after:
            node.skip("anneal.after")
        elif self._allowance.permits(node, share):
            self._start(node, min(self.pace * since_last_call, self.most_work))

    def _start(self, node: Node, work: float, patience: int | None = None) -> Attempt:
        assert node.incumbent is not None
        incumbent = node.problem.numbered(node.incumbent)
        last_load = _last_load(node) if node.minimises_uncovered else 1.0
        patience = self.budget_patience if patience is None else patience
        effort = _Effort(work, patience, last_load, self._allowance.failures(node))
        self._attempt = node.start_work(partial(self._improve, node, incumbent, node.rng.spawn(1)[0], effort))
        return self._attempt

    def _collect(self, node: Node, attempt: Attempt) -> Iterator[Plan]:
        self._attempt = None
        before = node.upper_bound
        plan = all_year(node, attempt.plan(), self.season_steps)
        if plan:
            yield plan
        self._allowance.book(node, node.upper_bound < before - 1e-6, attempt.work)

    def _improve(
        self, node: Node, plan: NumberedPlan, rng: "np.random.Generator", effort: _Effort,
        spend: Callable[[float], None],
    ) -> Plan:  # fmt: skip
        """One attempt: try after try, until they have taken more than its work."""
        problem = node.problem
        if not len(self._tries):
            self._tries = np.full(problem.size, float(effort.failures))
            spend(_LOADING)
        from bnp.heuristics.annealing.cooling import cooled  # loads Numba, which a short search must not wait for
        from bnp.heuristics.annealing.goals import Goals
        from bnp.heuristics.annealing.spending import Spending

        spent: list[float] = []

        def counted(step: float) -> None:
            spent.append(step)
            spend(step)

        while sum(spent) <= effort.work:
            if not node.minimises_cost:
                spending = Spending(node, effort.last_load, self, rng, counted)
                plan = spending.best(plan, self.visits, self.sweeps, effort.patience)
                continue
            if not plan.y.any():
                break
            is_small = plan.y.sum() <= self.entire * self.visits
            visits = inf if is_small else rng.uniform(self.least_region, 1) * self.visits
            start = Goals(node, plan, self, rng).choose(visits, self._tries)
            growth = min(1 + self._tries[start.inside].mean() / self.doubling, self.most_growth)
            self._tries[start.inside] += 1
            plan = cooled(problem, plan, start, int(self.sweeps * growth), self, rng, counted)
        return problem.plan(plan.covered_by.tolist(), plan.routes)


def _last_load(node: Node) -> float:
    """The load that the salary of one more worker would cover, by the dual of the budget."""
    p = node.problem.parameters
    people = max((abs(dual) for row, dual in node.duals.rows if row.bound == p.budget), default=0.0)
    return float(np.clip(people * p.worker_salary / p.max_population, _LEAST_LOAD, 1))
