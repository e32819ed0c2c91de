"""What a solve did on the way to its result."""

from dataclasses import dataclass, field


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
