"""Parts of an instance that no route or coverage links are solved apart, and their plans and bounds added up."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from bnp.model.covering import components
from bnp.model.problem import Problem
from bnp.problem.plan import Plan
from bnp.problem.result import PluginRecord
from bnp.runtime.run import Event, Run, Stop

_TURN = 0.5
"""Seconds that a part keeps a core while others wait for one."""
_AT_ONCE = 8


def split(problem: Problem) -> list[list[int]]:
    """The communities of each part, from the smallest part to the largest."""
    part = components((problem.day_visits > 0) | problem.can_cover)
    return sorted((np.flatnonzero(part == k).tolist() for k in range(part.max() + 1)), key=len)


class Part(Run):
    """The run of one part. It stops with the whole, and tells the whole of each change."""

    def __init__(self, whole: "Parts", members: list[int]) -> None:
        super().__init__(whole.run.instance._part(members), replace(whole.run.options, gap=0.0), whole.run.started)
        self.whole = whole
        self._turn_ends = math.inf
        if (start := whole.run.start) is not None:
            own = set(self.instance.ids)
            self.start = Plan(
                {name: count for name, count in start.workers.items() if name in own},
                {name: host for name, host in start.covered_by.items() if name in own},
                tuple(leader for leader in start.leaders if leader.base in own),
            )
        self.listeners.append(self._tell)

    def _tell(self, event: Event) -> None:
        self.whole.gather(event)

    def stopped(self) -> bool:
        return self.whole.run.stopped() or super().stopped()

    def checkpoint(self) -> None:
        if time.monotonic() > self._turn_ends and threading.current_thread() is self._thread:
            self.whole.cores.release()
            time.sleep(0.001)
            self.whole.cores.acquire()
            self._turn_ends = time.monotonic() + _TURN
        super().checkpoint()

    @contextmanager
    def on_a_core(self) -> Iterator[None]:
        with self.whole.cores, self.whole.run.interruptible(lambda: self.stop("interrupted")):
            self._thread, self._turn_ends = threading.current_thread(), time.monotonic() + _TURN
            self._phase_since = time.monotonic()
            try:
                yield
            finally:
                self._turn_ends = math.inf


class Parts:
    def __init__(self, run: Run, members: list[list[int]]) -> None:
        self.run = run
        self.cores = threading.Semaphore(run.options.threads)
        self.parts = [Part(self, group) for group in members]
        self._lock = threading.RLock()
        run.records = self._records

    def gather(self, event: Event) -> None:
        run, parts = self.run, self.parts
        with self._lock:
            run.phase = event.phase
            if event.kind == "phase":
                return
            run.nodes, run.columns, run.cuts = (sum(getattr(p, name) for p in parts) for name in ("nodes", "columns", "cuts"))
            plans = [part.plan for part in parts if part.plan is not None]
            if event.kind == "plan" and len(plans) == len(parts):
                run.offer(self._joined(plans))
            for name in ("root_bound_before_cuts", "root_bound"):
                if any(getattr(part, name) is not None for part in parts):
                    setattr(run, name, sum(getattr(part, name) or min(part.lower, part.upper) for part in parts))
            solved = all(part.lower >= part.upper for part in parts)
            run.prove(run.upper if solved else sum(min(part.lower, part.upper) for part in parts))
            run.emit(event.kind)

    def each(self, steps: Sequence[Callable[[], None]], together: bool) -> None:
        """Take one step for each part. Those taken together share the cores in turns."""
        failures: list[BaseException] = []
        waiting = list(zip(self.parts, steps))

        def work() -> None:
            while not self.run.stopped():
                with self._lock:
                    if not waiting:
                        return
                    part, step = waiting.pop(0)
                try:
                    with part.on_a_core():
                        step()
                except Stop:
                    pass
                except BaseException as error:
                    failures.append(error)
                    self.run.stop("memory_limit" if isinstance(error, MemoryError) else "error")
                if part.reason in ("infeasible", "memory_limit"):
                    self.run.stop(part.reason, part.message)

        large = sum(len(part.instance.ids) > 20 for part in self.parts) if together else 1
        threads = [threading.Thread(target=work, name="bnp-part", daemon=True) for _ in range(1, min(large, _AT_ONCE))]
        for thread in threads:
            thread.start()
        work()
        for thread in threads:
            thread.join()
        self.gather(self.run.event("bound"))
        if failures:
            raise failures[0]

    def finish(self) -> None:
        """Take over the parts' times, and the reason of any part that is left unproved."""
        self.run.take_times(self.parts)
        for part in self.parts:
            if part.reason is not None and not self.run.stopped():
                self.run.stop(part.reason, part.message)

    def _joined(self, plans: list[Plan]) -> Plan:
        place = {name: k for k, name in enumerate(self.run.instance.ids)}
        workers = {name: count for plan in plans for name, count in plan.workers.items()}
        covered_by = {name: host for plan in plans for name, host in plan.covered_by.items()}
        return Plan(
            {name: workers[name] for name in place if name in workers},
            {name: covered_by[name] for name in place},
            tuple(sorted((leader for plan in plans for leader in plan.leaders), key=lambda leader: place[leader.base])),
        )

    def _records(self) -> list[PluginRecord]:
        totals = []
        for same in zip(*filter(None, (part.records() for part in self.parts))):
            sums = {name: round(sum(getattr(r, name) for r in same), 6) for name in ("calls", "seconds", "made", "bound_gained")}
            totals.append(replace(same[0], **sums))
        return totals
