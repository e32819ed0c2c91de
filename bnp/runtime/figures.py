"""The figures that a run keeps for its statistics: counts, the time of each phase, and the history of its bounds."""

import time
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from bnp.domain.statistics import Bounds, Statistics, summed

_SPACING = 1.02
"""While the incumbent stays, the history keeps a point only each time that the seconds have grown by this factor."""
_TICKS = 10**9
"""So many ticks make a unit of work."""
_COSTS = ("seconds", "cpu_seconds", "work")
"""The fields of `Statistics` and of `Bounds` that measure how long a solve took."""


@dataclass
class Counts:
    """What the search has done."""

    nodes: int = 0
    columns: int = 0
    cuts: int = 0
    open_nodes: int = 0
    closed_nodes: int = 0
    """The leaves of the tree, with those of earlier runs."""
    skipped: Counter[str] = field(default_factory=Counter)
    """By the name of a cap, how often it has left work undone."""

    def set_to_sum(self, others: Iterable["Counts"]) -> None:
        """Take over the counts of the searches that do this one's work."""
        others = list(others)
        for name in ("nodes", "columns", "cuts", "open_nodes", "closed_nodes"):
            setattr(self, name, sum(getattr(other, name) for other in others))

    @property
    def share_done(self) -> float | None:
        """The leaf frequency. On hard trees it follows the share of the nodes solved better than the tree weight."""
        leaves = self.open_nodes + self.closed_nodes
        return self.closed_nodes / leaves if leaves else None


class Meter:
    """The CPU time and the deterministic time that a run has taken."""

    def __init__(self) -> None:
        self.cpu_started = time.process_time()
        self._cpu_elsewhere = 0.0
        self._ticks = 0
        """The work as an integer, whose sum does not depend on the order in which threads add to it."""

    @property
    def cpu_seconds(self) -> float:
        return time.process_time() - self.cpu_started + self._cpu_elsewhere

    @property
    def work(self) -> float:
        return self._ticks / _TICKS

    def add_work(self, work: float) -> None:
        self._ticks += round(work * _TICKS)

    def add_cpu(self, seconds: float) -> None:
        """Count the CPU time of another process."""
        self._cpu_elsewhere += seconds


class Phases:
    """The current phase, and the seconds of each apart from those of the phases within it."""

    def __init__(self, started: float) -> None:
        self.current = "starting"
        self.seconds: dict[str, float] = defaultdict(float)
        self._since = started

    def switch(self, phase: str) -> None:
        """Book the time since the last change to the phase that ends."""
        now = time.monotonic()
        self.seconds[self.current] += now - self._since
        self.current = phase
        self._since = now

    def restart(self) -> None:
        """Count the time since the last change towards no phase."""
        self._since = time.monotonic()

    def take_over(self, others: Iterable["Phases"]) -> None:
        """Count the phases of the runs that have done this one's work since the last change."""
        self.current = "starting"
        self.restart()
        for other in others:
            for phase, seconds in other.seconds.items():
                self.seconds[phase] += seconds


class History:
    """Both bounds over time, thinned out as the run goes on."""

    def __init__(self) -> None:
        self.points: list[Bounds] = []

    def add(self, point: Bounds) -> None:
        if len(self.points) > 1:
            before_last = self.points[-2]
            if before_last.objective == point.objective and point.seconds < _SPACING * before_last.seconds:
                self.points.pop()
        self.points.append(point)

    def withdraw_bounds(self, floor: float) -> None:
        self.points = [replace(point, lower_bound=floor) for point in self.points]


def continued(earlier: Statistics, now: Statistics) -> Statistics:
    """The statistics of earlier runs and of this one together."""

    def with_earlier(figures: Bounds | Statistics) -> dict[str, Any]:
        return {name: round(getattr(earlier, name) + getattr(figures, name), 3) for name in _COSTS}

    history = History()
    history.points = list(earlier.history)
    for point in now.history:
        history.add(replace(point, **with_earlier(point)))
    phases = Counter(earlier.phase_seconds)
    phases.update(now.phase_seconds)
    return replace(
        now,
        **with_earlier(now),
        nodes=earlier.nodes + now.nodes,
        columns=earlier.columns + now.columns,
        cuts=earlier.cuts + now.cuts,
        phase_seconds={phase: round(seconds, 3) for phase, seconds in phases.items()},
        plugins=tuple(summed([earlier.plugins, now.plugins])),
        history=tuple(history.points),
        skipped=dict(sorted((Counter(earlier.skipped) + Counter(now.skipped)).items())),
    )
