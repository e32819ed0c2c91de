"""What observers hear of a run."""

from dataclasses import dataclass, field
from typing import Any

from bnp.domain.instance import Instance
from bnp.domain.plan import Plan
from bnp.domain.result import COST, relative_gap


@dataclass(frozen=True)
class Event:
    """The state of a run at one moment. `kind` is `phase`, `plan`, `bound`, `cuts`, `node`, `branch` or `end`."""

    kind: str
    phase: str
    seconds: float
    lower_bound: float
    objective: float | None
    nodes: int
    columns: int
    cuts: int
    plan: Plan | None = field(repr=False)
    instance: Instance = field(repr=False)
    node: Any = field(default=None, repr=False)
    """The `Node` that a `cuts`, `node` or `branch` event is about, if its LP was solved."""
    objective_name: str = COST
    staff_proved: bool = False
    open_nodes: int = 0
    share_done: float | None = None
    """The share of the tree's leaves that are closed: a rough estimate of how much of the search is done."""
    work: float = 0.0
    """The deterministic time so far, as `statistics.work` counts it."""

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.lower_bound)
