"""An inner run: a search that serves another. Components, later stages and subproblems all run like this."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from bnp.domain.instance import Instance
from bnp.domain.plan import Plan
from bnp.domain.plan_parts import restricted
from bnp.runtime.limits import Stop
from bnp.runtime.options import Options
from bnp.runtime.run import Run


class InnerRun(Run):
    """It stops when the outer run does. Its listeners hand its plans and bounds up as they come."""

    def __init__(self, outer: Run, instance: Instance, options: Options, start: Plan | None) -> None:
        """`start` may be a plan of more communities than the instance has."""
        options = replace(options, cutoff=None, checkpoint=None, processes=1, scheduler=None)  # the outer run's
        super().__init__(instance, options, outer.started)
        self.outer = outer
        self.start = None if start is None else restricted(start, set(instance.ids))

    def perform(self, search: Callable[[], None]) -> None:
        """Run a search, or a step of one, until it ends or either run is stopped."""
        with suppress(Stop), self.outer.interruptible(self._follow_stop), self.in_force():
            self.phases.restart()
            search()

    def skip(self, cap: str, count: int = 1) -> None:
        super().skip(cap, count)
        self.outer.skip(cap, count)

    def account(self, work: float) -> None:
        super().account(work)
        self.outer.account(work)

    def account_cpu(self, seconds: float) -> None:
        self.outer.account_cpu(seconds)

    def stopped(self) -> bool:
        if self.reason is None and self.outer.stopped():
            self._follow_stop()
        return super().stopped()

    def _follow_stop(self) -> None:
        self.stop(self.outer.reason or "interrupted")
