"""The state of one solve. At every moment it holds a checked plan, if any, and a proven bound."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from bnp.domain.checker import check
from bnp.domain.instance import Instance
from bnp.domain.plan import Plan
from bnp.domain.result import COST, OPTIMALITY, Result, relative_gap
from bnp.domain.statistics import Bounds, PluginRecord, Statistics
from bnp.runtime.events import Event
from bnp.runtime.figures import Counts, History, Meter, Phases, continued
from bnp.runtime.limits import Limits
from bnp.runtime.options import Options

BETTER = 1e-9
"""A plan replaces the incumbent if it is better by more than this."""
_TIES_ARE_LEFT = "no plan covers more people, but a cheaper one may cover as many"
_CUT_OFF = "no plan lies below the cutoff of {:.12g}"


@dataclass
class Goal:
    """What a run minimises, and how its problem differs from the plain one."""

    objective_name: str = COST
    floor: float = 0.0
    """A lower bound that rests on no plug-in's cuts."""
    side_constraints: tuple[str, ...] = ()
    """The plug-ins that change the problem."""
    variants: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The bundled ones among them, with their options."""
    has_ties_to_break: bool = False
    """Whether a later stage must still find the cheapest of the best plans. Until then, none is `optimal`."""

    def fields_of_result(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("side_constraints", "objective_name", "variants")}


class Run(Limits):
    """A solve in progress. A method reports with `offer`, `prove` and `stop`, and calls `checkpoint` between steps."""

    def __init__(self, instance: Instance, options: Options, started: float | None = None) -> None:
        super().__init__(options, started)
        self.instance = instance
        self.goal = Goal()
        self.start: Plan | None = None
        """A checked plan to begin from, which the method offers."""
        self.plan: Plan | None = None
        self.upper = math.inf
        self.lower = 0.0
        self.cutoff = math.inf if options.cutoff is None else options.cutoff
        """The user's: the search looks only for plans below it. Others are kept if heuristics find them."""
        self.root_bound_before_cuts: float | None = None
        self.root_bound: float | None = None
        self.work = 0.0
        """The deterministic time of the tree: about seconds, but counted from its steps, and so is repeatable."""
        self.mip_work = 0.0
        """The deterministic time for which the search has waited for MIPs."""
        self.meter = Meter()
        """Its work is the sum of those two, the inner searches' and that of the MIPs that plug-ins wait for."""
        self.counts = Counts()
        self.phases = Phases(self.started)
        self.records: Callable[[], Sequence[PluginRecord]] = tuple
        """It gives what the plug-ins have done so far."""
        self.listeners: list[Callable[[Event], None]] = []
        self.save_listeners: list[Callable[[Result], None]] = []
        """They hear of the result that goes into each checkpoint but the last."""
        self.earlier = Statistics()
        """Those of the runs whose checkpoint this one goes on from."""
        self._history = History()
        self._proved_totals: tuple[int, int] | None = None
        self._figures_of_plan: dict[str, Any] = {}

    # The plan and the bound

    def minimise(self, name: str, floor: float) -> None:
        """Set the objective, before any plan or bound."""
        with self._lock:
            self.goal.objective_name = name
            self.goal.floor = self.lower = floor

    def offer(self, plan: Plan, objective: float | None = None, **figures: Any) -> bool:
        """Keep a plan if it is the best so far. A plan that fails the checker is a fault of the method.

        In a changed model, the method gives the plan's objective, and those fields of a `Result` that go with it.
        """
        if objective is None:
            verdict = check(self.instance, plan)
            objective = verdict.cost
        else:
            fields = self.goal.fields_of_result() | figures
            stated = Result("feasible", objective, objective, self.instance.parameters, plan, **fields)
            verdict = check(self.instance, stated)
        if not verdict.valid:
            raise RuntimeError(f"the solver built a plan that breaks a rule: {verdict.violations[0]}")
        is_cheaper = verdict.cost < self._figures_of_plan.get("cost", 0) - BETTER
        breaks_a_tie = self.goal.has_ties_to_break and objective <= self.upper and is_cheaper
        if objective >= self.upper - BETTER and not breaks_a_tie:
            return False
        with self._lock:
            self.plan = plan
            self.upper = objective
            self._figures_of_plan = figures
        self._moved("plan")
        return True

    def prove(self, bound: float) -> None:
        """Record that no plan lies below `bound`, unless it is no better than the incumbent or the cutoff."""
        bound = min(bound, self.upper, self.cutoff)
        if bound == math.inf:
            self.stop("infeasible", "no plan satisfies all the rules")
        elif bound > self.lower and self.reason != "error":
            self.lower = bound
            self._moved("bound")
        elif self._is_cut_off:
            self.stop("cutoff")

    def resume(self, result: Result) -> None:
        """Take over what an earlier run of the same search has proved, under whichever cutoff."""
        with self._lock:
            self.lower = max(self.lower, result.lower_bound)
            self.root_bound = result.statistics.root_bound
            self.root_bound_before_cuts = result.statistics.root_bound_before_cuts
            if result.staff_proved and result.plan is not None:
                self._proved_totals = result.plan.totals

    def offer_again(self, result: Result) -> None:
        """Offer the plan of an earlier run of the same search, with the figures that it had there."""
        assert result.plan is not None
        figures = {name: getattr(result, name) for name in ("cost", "variables", "extra_costs")}
        is_plain = result.objective_name == COST and not result.side_constraints
        self.offer(result.plan, *(() if is_plain else [result.objective]), **({} if is_plain else figures))

    def nodes_left(self) -> float:
        """How many more nodes the node limit allows."""
        limit = 1 if self.options.root_only else self.options.node_limit or math.inf
        return limit - self.counts.nodes

    @property
    def _is_cut_off(self) -> bool:
        return self.lower >= self.cutoff and self.upper > self.cutoff

    def prove_staff(self, totals: tuple[int, int]) -> None:
        """Record that some cheapest plan has so many workers and leaders."""
        self._proved_totals = totals
        self.emit("bound")

    @property
    def staff_is_proved(self) -> bool:
        """Whether some cheapest plan is known to have the incumbent's totals of workers and leaders."""
        if self.plan is None or self.reason == "error":
            return False
        is_solved = self.upper - self.lower <= OPTIMALITY and not self.goal.has_ties_to_break
        return is_solved or self.plan.totals == self._proved_totals

    def fail(self, message: str) -> None:
        """End the run after a plug-in's fault. A wrong cut may have raised the bound, so that is withdrawn."""
        with self._lock:
            self.stop("error")
            self.message = message
            self.lower = self.goal.floor
            self.root_bound = self.root_bound_before_cuts = None
            self._history.withdraw_bounds(self.goal.floor)
            self.earlier = replace(self.earlier, history=())

    @property
    def _objective(self) -> float | None:
        return None if self.plan is None else self.upper

    def _moved(self, kind: str) -> None:
        with self._lock:
            self._history.add(Bounds(lower_bound=min(self.lower, self.upper), objective=self._objective, **self._costs))
        gap = relative_gap(self._objective, self.lower)
        if self._is_cut_off:
            self.stop("cutoff")
        if gap is not None and self.options.gap > 0 and gap <= self.options.gap:
            self.stop("gap_limit")
        self.emit(kind)

    # The figures, which another thread may read at any time

    def spend(self, work: float) -> None:
        self.work += work
        self.account(work)

    def spend_on_mips(self, work: float) -> None:
        self.mip_work += work
        self.account(work)

    def account(self, work: float) -> None:
        with self._lock:
            self.meter.add_work(work)

    def account_cpu(self, seconds: float) -> None:
        """Count the CPU time of a worker process."""
        with self._lock:
            self.meter.add_cpu(seconds)

    @property
    def _costs(self) -> dict[str, Any]:
        costs = {"seconds": self.seconds, "cpu_seconds": self.meter.cpu_seconds, "work": self.meter.work}
        return {name: round(cost, 3) for name, cost in costs.items()}

    def add_figures(self, figures: Statistics) -> None:
        """Count what a worker process has done for this run."""
        with self._lock:
            self.counts.nodes += figures.nodes
            self.counts.columns += figures.columns
            self.counts.cuts += figures.cuts
            for phase, seconds in figures.phase_seconds.items():
                self.phases.seconds[phase] += seconds
        self.account(figures.work)
        self.account_cpu(figures.cpu_seconds)
        for cap, count in figures.skipped.items():
            self.skip(cap, count)

    def skip(self, cap: str, count: int = 1) -> None:
        """Count work that a cap has left undone."""
        with self._lock:
            self.counts.skipped[cap] += count

    @contextmanager
    def during(self, phase: str) -> Iterator[None]:
        """While inside, this is the phase that is shown and timed."""
        outer = self.phases.current
        self.switch(phase)
        try:
            self.emit("phase")
            yield
        finally:
            self.switch(outer)

    def switch(self, phase: str) -> None:
        with self._lock:
            self.phases.switch(phase)

    def take_times(self, others: Iterable["Run"]) -> None:
        """Count the phases of the runs that did this one's work."""
        with self._lock:
            self.phases.take_over(other.phases for other in others)

    # What others see

    def event(self, kind: str, node: Any = None) -> Event:
        with self._lock:
            counts = self.counts
            earlier = self.earlier
            return Event(
                kind, self.phases.current, self.seconds, min(self.lower, self.upper), self._objective,
                earlier.nodes + counts.nodes, earlier.columns + counts.columns, earlier.cuts + counts.cuts, self.plan,
                self.instance, node, self.goal.objective_name, self.staff_is_proved, counts.open_nodes,
                counts.share_done, earlier.work + self.meter.work,
            )  # fmt: skip

    def emit(self, kind: str, node: Any = None) -> None:
        if self.listeners:
            event = self.event(kind, node)
            for listener in tuple(self.listeners):
                listener(event)

    def result(self, unfinished: str | None = None) -> Result:
        """The result as it stands. `unfinished` is the status to give while nothing has stopped the run."""
        with self._lock:
            status, message = self._status(unfinished)
            return Result(
                status=status,
                objective=self._objective,
                lower_bound=min(self.lower, self.upper),
                parameters=self.instance.parameters,
                plan=self.plan,
                statistics=continued(self.earlier, self._statistics()) if self.earlier.seconds else self._statistics(),
                message=message,
                instance=self.instance.name,
                method=self.options.method,
                seed=self.options.seed,
                staff_proved=self.staff_is_proved,
                **self.goal.fields_of_result(),
                **self._figures_of_plan,
            )

    def _status(self, unfinished: str | None) -> tuple[str, str]:
        """The status with its message. This alone says `optimal`."""
        status = self.reason or unfinished or ("no_plan" if self.plan is None else "feasible")
        if status not in ("error", "infeasible") and self._is_cut_off and self.upper > self.cutoff + OPTIMALITY:
            return "cutoff", _CUT_OFF.format(self.cutoff)
        if status != "error" and self.upper - self.lower <= OPTIMALITY:
            return (status, _TIES_ARE_LEFT) if self.goal.has_ties_to_break else ("optimal", "")
        return status, self.message

    def _statistics(self) -> Statistics:
        self.switch(self.phases.current)
        return Statistics(
            **self._costs,
            nodes=self.counts.nodes,
            columns=self.counts.columns,
            cuts=self.counts.cuts,
            root_bound_before_cuts=self.root_bound_before_cuts,
            root_bound=self.root_bound,
            phase_seconds={name: round(seconds, 3) for name, seconds in self.phases.seconds.items()},
            plugins=tuple(self.records()),
            history=tuple(self._history.points),
            skipped={cap: count for cap, count in sorted(self.counts.skipped.items()) if count},
        )
