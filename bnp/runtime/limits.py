"""When to stop. Whatever calls a solver needs no more of a run than this."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

from bnp.runtime.options import Options


class Stop(BaseException):
    """Unwinds a method when a limit is reached. It is no Exception, so that a plug-in cannot swallow it."""


class Limits:
    """The time limit of a run, and whether and why the run has been stopped."""

    def __init__(self, options: Options, started: float | None = None) -> None:
        self.options = options
        self.started = time.monotonic() if started is None else started
        self.reason: str | None = None
        self.message = ""
        self._may_unwind = True
        self._interrupts: list[Callable[[], object]] = []
        self._lock = threading.RLock()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    @property
    def remaining(self) -> float:
        """Seconds until the time limit; infinite without one."""
        limit = self.options.time_limit
        return math.inf if limit is None else max(0.0, limit - self.seconds)

    def as_keywords(self) -> dict[str, Any]:
        """The keywords of another solve that is to end just after these limits do."""
        return {} if self.options.time_limit is None else {"time_limit": self.remaining + 0.01}

    def stop(self, reason: str, message: str = "") -> None:
        """End the run with this status, unless the bounds say more. The first reason stands, but `error` wins."""
        with self._lock:
            if self.reason is None or (reason == "error" and self.reason != "error"):
                self.reason = reason
                self.message = message
            for interrupt in self._interrupts:
                interrupt()

    def reopen(self) -> None:
        """Lift the stop and the time limit of a search that has ended, so that its nodes still answer questions."""
        self.reason = None
        self.options = replace(self.options, time_limit=None, gap=0.0)

    def stopped(self) -> bool:
        if self.reason is None and self.remaining == 0:
            self.stop("time_limit")
        return self.reason is not None

    def checkpoint(self) -> None:
        if self.stopped() and self._may_unwind:
            raise Stop

    @contextmanager
    def without_unwinding(self) -> Iterator[None]:
        """While inside, `checkpoint` lets a stopped run go on."""
        self._may_unwind = False
        try:
            yield
        finally:
            self._may_unwind = True

    @contextmanager
    def interruptible(self, interrupt: Callable[[], object]) -> Iterator[None]:
        """While inside, `stop` calls `interrupt`, from any thread. Wrap each call into a solver with this."""
        with self._lock:
            self._interrupts.append(interrupt)
        try:
            yield
        finally:
            with self._lock:
                self._interrupts.remove(interrupt)

    def account(self, work: float) -> None:
        """Count deterministic time in the statistics. Only a run has those."""

    @contextmanager
    def counting(self, work: Callable[[], float]) -> Iterator[None]:
        """While inside, `work` tells any thread how much a solver has done. It must never fall."""
        yield

    @contextmanager
    def in_force(self) -> Iterator[None]:
        """While inside, these limits also hold for the MIPs that plug-ins solve on this thread."""
        token = IN_FORCE.set(self)
        try:
            yield
        finally:
            IN_FORCE.reset(token)


IN_FORCE: ContextVar[Limits | None] = ContextVar("limits", default=None)
