"""What is kept of one run."""

import re
from dataclasses import dataclass, field
from typing import Any

from bnp.domain.result import COST, UNCOVERED, relative_gap

PROVED = ("optimal", "infeasible")
FAILED = ("crashed", "killed", "refused", "error", "interrupted")
"""Runs that say nothing of the solver's speed. A resumed experiment tries them again."""
CUT_SHORT = ("time_limit", "overran", "memory_limit", *FAILED)
"""Runs that count at their time limit."""
_BEFORE_AN_ERROR = re.compile(r'^bnp: error: |^  File ".*\n(?: .*\n)*', re.MULTILINE)


@dataclass(frozen=True)
class Record:
    """One line of the journal. `seconds` is the wall time of the whole process."""

    key: str
    instance: str
    instance_digest: str
    parameters: dict[str, Any]
    configuration: str
    flags: list[str]
    seed: int
    time_limit: float
    status: str
    seconds: float = 0.0
    peak_mb: float | None = None
    objective: float | None = None
    lower_bound: float | None = None
    workers: int | None = None
    leaders: int | None = None
    routing_cost: float | None = None
    first_plan_seconds: float | None = None
    nodes: int | None = None
    columns: int | None = None
    cuts: int | None = None
    root_bound_before_cuts: float | None = None
    root_bound: float | None = None
    phase_seconds: dict[str, float] = field(default_factory=dict)
    side_constraints: list[str] = field(default_factory=list)
    started_from: str | None = None
    resumed_after: float = 0.0
    """The part of `seconds` that was in a checkpoint."""
    message: str = ""
    finished: str = ""
    jobs: int = 1
    source: str = ""
    """The digest of the solver's source where the run was done."""
    versions: dict[str, str] = field(default_factory=dict)
    machine: dict[str, Any] = field(default_factory=dict)
    result: dict[str, Any] | None = field(default=None, repr=False)
    """The result file, or the line that another solver printed."""
    cpu_seconds: float | None = None
    work: float | None = None
    shuffled: bool = False
    """Whether its seed also shuffled the instance."""

    @property
    def objective_name(self) -> str:
        """What `objective` and the bounds speak of."""
        return UNCOVERED if self.budgeted else self.own_objective or COST

    @property
    def budgeted(self) -> bool:
        return self.parameters.get("budget") is not None

    @property
    def own_objective(self) -> str | None:
        """The name of the objective, if a plug-in set it."""
        name = self.result.get("objective_name") if self.result and self.side_constraints else None
        return None if self.budgeted or name in (None, COST) else str(name)

    @property
    def cost(self) -> float | None:
        """The plan's weekly cost. Under a budget, another solver need not state it."""
        cost = self.objective if self.objective_name == COST else (self.result or {}).get("cost")
        return cost if isinstance(cost, int | float) else None

    @property
    def proved(self) -> bool:
        return self.status in PROVED

    @property
    def solved(self) -> bool:
        """Proved, or within the gap that was asked for."""
        return self.proved or self.status == "gap_limit"

    @property
    def failed(self) -> bool:
        return self.status in FAILED

    @property
    def is_cut_short(self) -> bool:
        return self.status in CUT_SHORT

    @property
    def charged(self) -> float:
        """The seconds that the run counts for in means and ratios."""
        return max(0.001, self.time_limit if self.is_cut_short else self.seconds)

    @property
    def gap(self) -> float | None:
        return 0.0 if self.status == "optimal" else relative_gap(self.objective, self.lower_bound)

    @property
    def reason(self) -> str:
        """The message. Of a process's output, it is the last error, which may span lines, or else the last line."""
        if self.status not in ("crashed", "refused"):
            return self.message
        *before, last = _BEFORE_AN_ERROR.split(self.message.strip())
        return last if before else last.rpartition("\n")[2].removeprefix("bnp: ").removeprefix("error: ")
