"""What a solve returns."""

import math
from dataclasses import dataclass, field

from bnp.errors import InputError, number, shown, text
from bnp.problem.parameters import Parameters, as_parameters
from bnp.problem.plan import Plan

OPTIMALITY = 1e-4
"""`optimal` means that no plan is cheaper by more than this."""


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    return max(0.0, (objective - bound) / objective) if objective > 0 else 0.0


@dataclass(frozen=True)
class PluginRecord:
    """What one plug-in did. `made` counts its cuts, branchings or better plans."""

    name: str
    kind: str
    calls: int = 0
    seconds: float = 0.0
    made: int = 0
    bound_gained: float = 0.0


@dataclass(frozen=True)
class Bounds:
    """Both bounds at one moment."""

    seconds: float
    lower_bound: float
    objective: float | None


@dataclass(frozen=True)
class Statistics:
    seconds: float = 0.0
    nodes: int = 0
    columns: int = 0
    cuts: int = 0
    root_bound_before_cuts: float | None = None
    root_bound: float | None = None
    phase_seconds: dict[str, float] = field(default_factory=dict)
    plugins: tuple[PluginRecord, ...] = ()
    history: tuple[Bounds, ...] = ()


@dataclass(frozen=True)
class Result:
    """`lower_bound` is proven whatever the status. Without a plan, `plan` and `objective` are None."""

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

    def __post_init__(self) -> None:
        if self.plan is not None and not isinstance(self.plan, Plan):
            raise InputError(f"plan must be a Plan or None, not {shown(self.plan)}")
        self.__dict__.update(
            status=text("status", self.status),
            objective=None if self.objective is None else number("objective", self.objective),
            lower_bound=number("lower_bound", self.lower_bound, -math.inf),
            parameters=as_parameters(self.parameters),
            side_constraints=tuple(self.side_constraints),
        )

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.lower_bound)

    def _repr_html_(self) -> str:
        from bnp.report.notebook import result_html

        return result_html(self)
