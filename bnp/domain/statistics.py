"""What a solve did on the way to its result."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import astuple, dataclass, field
from itertools import chain


@dataclass(frozen=True)
class PluginRecord:
    """What one plug-in did. `made` counts its cuts, branchings or better plans."""

    name: str
    kind: str
    calls: int = 0
    seconds: float = 0.0
    made: int = 0
    bound_gained: float = 0.0


def summed(searches: Iterable[Iterable[PluginRecord]]) -> list[PluginRecord]:
    """What each plug-in did in all these searches."""
    same = defaultdict(list)
    for record in chain.from_iterable(searches):
        same[record.name, record.kind].append(astuple(record)[2:])
    return [PluginRecord(*key, *(round(sum(figures), 6) for figures in zip(*rows))) for key, rows in same.items()]


@dataclass(frozen=True)
class Bounds:
    """Both bounds at one moment."""

    seconds: float
    lower_bound: float
    objective: float | None
    cpu_seconds: float = 0.0
    work: float = 0.0


@dataclass(frozen=True)
class Statistics:
    """The figures of a solve. After a resume, they count all of its runs."""

    seconds: float = 0.0
    nodes: int = 0
    columns: int = 0
    cuts: int = 0
    root_bound_before_cuts: float | None = None
    root_bound: float | None = None
    phase_seconds: dict[str, float] = field(default_factory=dict)
    plugins: tuple[PluginRecord, ...] = ()
    history: tuple[Bounds, ...] = ()
    skipped: dict[str, int] = field(default_factory=dict)
    """By the name of a cap, how often it left work undone."""
    cpu_seconds: float = 0.0
    """The CPU time of all threads of the process while it solved, and that of the worker processes."""
    work: float = 0.0
    """The deterministic time: about seconds, but counted from the steps, and so the same in every repetition."""
