"""What a solve returns, and what it may claim in words."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from bnp.domain.parameters import Parameters, as_parameters
from bnp.domain.plan import Plan
from bnp.domain.provenance import Provenance
from bnp.domain.statistics import Statistics
from bnp.domain.summary import card, effort, message
from bnp.errors import InputError, number, shown, text
from bnp.text.escaping import printable
from bnp.text.figures import amount, gap_text, money, rounded_down
from bnp.text.markup import tag

OPTIMALITY = 1e-4
"""`optimal` means that no plan is cheaper by more than this."""
COST = "cost"
"""The name of the usual objective."""
UNCOVERED = "uncovered"
"""That of a budget: the people who need cover and get none."""
_STATUSES = {
    "optimal": "Proved optimal",
    "infeasible": "Proved infeasible",
    "gap_limit": "Stopped at the gap limit",
    "time_limit": "Stopped at the time limit",
    "cutoff": "Proved that no plan lies below the cutoff",
    "feasible": "Not proved optimal",
}


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    return (objective - bound) / abs(objective or bound) if objective > bound else 0.0


@dataclass(frozen=True)
class Result:
    """`lower_bound` is proven whatever the status. Without a plan, `plan`, `objective` and `cost` are None."""

    status: str
    objective: float | None
    lower_bound: float
    parameters: Parameters
    plan: Plan | None
    statistics: Statistics = field(default_factory=Statistics, repr=False)
    message: str = ""
    instance: str = ""
    method: str = "bnp"
    seed: int = 0
    side_constraints: tuple[str, ...] = ()
    """The plug-ins that changed the problem: status and bound then speak of the changed problem."""
    objective_name: str = COST
    """What `objective` and `lower_bound` speak of."""
    cost: float | None = None
    """The plan's weekly cost. Where that is minimised, it is always set to `objective`."""
    variables: Mapping[str, float] = field(default_factory=dict)
    """The plan's values of the plug-ins' own variables, less those whose names begin with `_`."""
    extra_costs: Mapping[str, float] = field(default_factory=dict)
    """What each plug-in adds to the plan's cost."""
    variants: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """The options of each bundled variant in force. The checker knows their rules."""
    provenance: Provenance | None = field(default=None, repr=False, compare=False)
    """How it was made: its `settings`, `plugin_options`, `flags` and `versions`. An older file has none."""
    staff_proved: bool = False
    """Whether some cheapest plan is proved to have this plan's totals of workers and leaders, as under `optimal`."""

    def __post_init__(self) -> None:
        if self.plan is not None and not isinstance(self.plan, Plan):
            raise InputError(f"plan must be a Plan or None, not {shown(self.plan)}")
        least = -math.inf if self.side_constraints else 0
        objective = None if self.objective is None else number("objective", self.objective, least)
        cost = objective if self.objective_name == COST else self.cost
        self.__dict__.update(
            status=text("status", self.status),
            objective=objective,
            cost=None if cost is None else number("cost", cost, least),
            lower_bound=number("lower_bound", self.lower_bound, -math.inf),
            parameters=as_parameters(self.parameters),
            side_constraints=tuple(self.side_constraints),
        )

    @property
    def gap(self) -> float | None:
        """`(objective - lower_bound) / |objective|`; None without a plan."""
        return relative_gap(self.objective, self.lower_bound)

    def _repr_html_(self) -> str:
        notes = [message(self.status, self.message), tag("p", effort(self.method, self.statistics))]
        return card(self.instance or "Result", status_text(self), headline(self), notes, self.plan, self.statistics)


def status_text(result: Result) -> str:
    text = _STATUSES.get(result.status) or printable(result.status.replace("_", " ").capitalize())
    if result.staff_proved and result.status != "optimal":
        text += ", with the numbers of workers and leaders proved"
    if result.side_constraints:
        text += f" under side constraints: {printable(', '.join(result.side_constraints))}"
    return text


def lower_bound(bound: float, result: Result | None = None) -> str:
    """Rounded down. The bound that proves a result optimal reads as its cost."""
    if result is not None and result.status == "optimal" and bound >= result.lower_bound:
        return _objective(result)
    counts_people = result is not None and result.objective_name == UNCOVERED
    return amount(rounded_down(bound, 1)) if counts_people else money(rounded_down(bound))


def _objective(result: Result) -> str:
    counts_people = result.objective_name == UNCOVERED and result.objective is not None
    return amount(result.objective or 0) if counts_people else money(result.objective)


def headline(result: Result) -> dict[str, str]:
    figures = {"Weekly cost": money(result.cost)}
    if result.parameters.budget is not None:
        figures |= {"Budget": money(result.parameters.budget), "People left uncovered": _objective(result)}
    elif result.objective_name != COST:
        figures[f"Objective: {printable(result.objective_name)}"] = money(result.objective)
    figures["Lower bound"] = lower_bound(result.lower_bound, result)
    if result.plan is not None:
        figures["Gap"] = "0%" if result.status == "optimal" else gap_text(result.gap, 2)
        figures["Workers"] = amount(sum(result.plan.workers.values()))
        figures["Leaders"] = amount(len(result.plan.leaders))
        if all(day.km is not None for leader in result.plan.leaders for day in leader.days):
            figures["km a week"] = f"{result.plan.km:,.1f}"
    return figures
