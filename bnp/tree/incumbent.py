"""The incumbent of a search, and the cutoff that it sets."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any

from bnp.domain.plan import Plan
from bnp.model.model import Model
from bnp.model.rows import HARMLESS
from bnp.model.solution import Solution
from bnp.runtime.run import BETTER, Run
from bnp.tree.completion import Completion, Unclear

_OF_A_STEP = 1e-3
"""At least so much of the objective's step is left to rounding errors."""
_RELATIVE, _LEAST, _MOST = 1e-9, 1e-6, 2e-5
"""The cutoff lies below the incumbent by this share of it, within these two amounts."""
_SHAVED = 5e-5
"""It lies so far below under a continuous objective, which solvers shave by their tolerance."""


class Incumbent:
    """The best solution so far. Each better one goes to the run, which checks it."""

    def __init__(self, run: Run, model: Model, share: float = 1.0, rounds_up: bool = True) -> None:
        """`share` is how much of the optimality tolerance this search may use.

        With `rounds_up`, bounds are rounded up to the objective's steps.
        """
        self.run = run
        self.model = model
        self.best: Solution | None = None
        self.start: Solution | None = None
        """The run's start plan, if it has one."""
        self.before_offer: Callable[[Plan, Solution], None] = lambda plan, solution: None
        """It hears of a plan that may become the result's."""
        self.after_offer: Callable[[], None] = lambda: None
        """It hears that there is a new incumbent."""
        self.share = share
        self._step = model.objective.step if rounds_up else 0.0
        self._slack = max(_OF_A_STEP * self._step, HARMLESS)
        """The part of a step that is left to the rounding errors of a bound."""

    @cached_property
    def completion(self) -> Completion:
        return Completion(self.model.master, self.model.side_rows)

    @property
    def cutoff(self) -> float:
        """Plans at or above this are not looked for."""
        upper = self.run.upper
        least = _SHAVED if self.model.objective.row.continuous else _LEAST
        tolerance = max(min(_RELATIVE * abs(upper), _MOST), least)
        return min(upper - max(self.share * tolerance, self._step - self._slack), self.run.cutoff)

    def fathoms(self, bound: float) -> bool:
        """Whether a node of this bound can hold no plan that is looked for."""
        return max(bound, self.run.lower) >= self.cutoff

    def rounded_up(self, bound: float) -> float:
        """All that the run asks for if the bound reaches the cutoff; else whole steps below the incumbent, if any."""
        upper = self.run.upper
        if bound >= self.cutoff:
            return min(upper, self.run.cutoff)
        if not self._step or upper == math.inf:
            return bound
        return upper - self._step * math.floor((upper - bound + self._slack) / self._step)

    def offer_plan(self, plan: Plan) -> bool:
        """Offer a valid plan."""
        return self.offer(Solution.of_plan(self.model.master, plan))

    def offer(self, solution: Solution) -> bool:
        """Keep an integer solution if it keeps the side constraints and is the best so far."""
        model = self.model
        if not model.objective.row.names_own(model.master) and not self._is_better(solution):
            return False
        best = self._completed(solution)
        if best is None or not self._is_better(best):
            return False
        plan = best.plan(keep_idle=bool(model.side_rows) or not model.objective.is_plain)
        self.before_offer(plan, best)
        if not self.run.offer(plan, **self._figures(best)):
            return False
        self.best = best if len(plan.leaders) == best.w.sum() else Solution.of_plan(model.master, plan)
        self.after_offer()
        return True

    def _is_better(self, solution: Solution) -> bool:
        return solution.objective < self.run.upper - BETTER

    def _completed(self, solution: Solution) -> Solution | None:
        """The solution with the best values of the own variables; None unless it is seen to keep the side rows."""
        with suppress(Unclear):
            return self.completion.of(solution)
        return None

    def _figures(self, solution: Solution) -> dict[str, Any]:
        """What a result states of a plan in a changed problem."""
        model = self.model
        if model.objective.is_plain and not model.master.own and not self.run.goal.variants:
            return {}
        return {
            "objective": model.objective.value(solution),
            "cost": solution.cost,
            "variables": {name: value for name, value in solution.own.items() if not name.startswith("_")},
            "extra_costs": {name: solution.value(extra) for name, extra in model.extra_costs.items()},
        }
