"""Parts of an instance that no route or coverage links are solved apart, and their plans and bounds added up."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from bnp.domain.instance import part_of
from bnp.domain.statistics import PluginRecord, summed
from bnp.model.problem import Problem
from bnp.runtime.limits import Stop
from bnp.runtime.nested import Nested, joined
from bnp.runtime.run import Event, Run
from pricing.arrays import components

_TURN = 0.5
"""Seconds that a part keeps a core while others wait for one."""
_AT_ONCE = 8


def split(problem: Problem) -> list[list[int]]:
    """The communities of each part, from the smallest part to the largest."""
    reach = np.any([own.day_visits > 0 for own in problem.seasons], axis=0)
    part = components(reach | problem.can_cover)
    return sorted((np.flatnonzero(part == k).tolist() for k in range(part.max() + 1)), key=len)


class Part(Nested):
    """The run of one part. It tells the whole of each change, and shares the cores with the other parts."""

    def __init__(self, whole: "Parts", members: list[int]) -> None:
        run = whole.run
        super().__init__(run, part_of(run.instance, members), replace(run.options, gap=0.0), run.start)
        self.whole, self.members = whole, members
        self.as_shown: Callable[[Any], Any] = lambda node: None
        """A node as the observers of the whole see it."""
        self._turn_ends = math.inf
        self.listeners.append(self._tell)

    def checkpoint(self) -> None:
        if time.monotonic() > self._turn_ends and threading.current_thread() is self._thread:
            self.whole.cores.release()
            time.sleep(0.001)
            self.whole.cores.acquire()
            self._turn_ends = time.monotonic() + _TURN
        super().checkpoint()

    @contextmanager
    def alone(self) -> Iterator[None]:
        """While inside, no other part is, and this one keeps its core."""
        turn_ends, self._turn_ends = self._turn_ends, math.inf
        try:
            with self.whole.lock:
                yield
        finally:
            self._turn_ends = turn_ends

    def _tell(self, event: Event) -> None:
        with self.alone():
            self.whole.gather(replace(event, node=self.as_shown(event.node)) if event.node else event)

    @contextmanager
    def on_a_core(self) -> Iterator[None]:
        with self.whole.cores, self.linked():
            self._thread, self._turn_ends = threading.current_thread(), time.monotonic() + _TURN
            try:
                yield
            finally:
                self._turn_ends = math.inf


class Parts:
    def __init__(self, run: Run, members: list[list[int]]) -> None:
        self.run, self._own_records = run, run.records
        self.cores = threading.Semaphore(run.options.threads)
        self.parts = [Part(self, group) for group in members]
        self.lock = threading.RLock()
        run.records = self._records
        run.switch("starting")  # books the time so far; from here on the parts count their own

    def gather(self, event: Event) -> None:
        run, parts = self.run, self.parts
        with self.lock:
            run.phase = event.phase
            if event.kind == "phase":
                run.emit("phase")
                return
            run.nodes, run.columns, run.cuts = (
                sum(getattr(p, name) for p in parts) for name in ("nodes", "columns", "cuts")
            )
            plans = [part.plan for part in parts if part.plan is not None]
            if event.kind == "plan" and len(plans) == len(parts):
                run.offer(joined(plans, run.instance.ids))
            for name in ("root_bound_before_cuts", "root_bound"):
                if any(getattr(part, name) is not None for part in parts):
                    setattr(run, name, sum(getattr(part, name) or min(part.lower, part.upper) for part in parts))
            solved = all(part.lower >= part.upper for part in parts)
            run.prove(run.upper if solved else sum(min(part.lower, part.upper) for part in parts))
            if event.kind not in ("plan", "bound"):
                run.emit(event.kind, event.node)

    def each(self, steps: Sequence[Callable[[], None]], together: bool) -> None:
        """Take one step for each part. Those taken together share the cores in turns."""
        failures: list[BaseException] = []
        waiting = list(zip(self.parts, steps))

        def work() -> None:
            while not self.run.stopped():
                with self.lock:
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

    def _records(self) -> list[PluginRecord]:
        """Summed over the parts, but for the plug-ins that are called for the whole alone."""
        totals = {(record.name, record.kind): record for record in summed(part.records() for part in self.parts)}
        return [
            own if own.calls and own.kind == "inequalities" else totals.get((own.name, own.kind), own)
            for own in self._own_records()
        ]
