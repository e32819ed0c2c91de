"""The independent components of an instance are searched apart, and their plans and bounds are added up."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from bnp.checkpoint.state import Slot
from bnp.domain.instance import part_of
from bnp.domain.plan_parts import joined
from bnp.domain.statistics import PluginRecord, summed
from bnp.node.searcher import Searcher
from bnp.runtime.events import Event
from bnp.runtime.inner import InnerRun
from bnp.runtime.run import Run

NAME = "parts"
"""The name by which this technique is disabled."""
SLOT = "component"
"""The start of the name of a component's place in a checkpoint."""
_TURN = 0.5
"""The seconds that a component keeps a core while others wait for one. Like the next two, it changes no tree."""
_LARGE, _MOST_THREADS = 20, 8
"""Each component of more communities gets a thread, up to so many."""


def may_split(whole: Searcher, slot: Slot) -> bool:
    """Whether nothing ties the components together, and nothing asks for one tree. A checkpoint keeps its way."""
    if slot.saved is not None and slot.saved.tree is not None:
        return False
    if slot.has(SLOT):
        return True
    options = whole.run.options
    manager = whole.manager
    model = whole.model
    changes_the_model = bool(model.side_rows or manager.of("objective", "extra_cost", "worker_caps"))
    chooses_among_optima = not all(plugin.keeps_every_plan for plugin in manager.active)
    ends_for_good = options.node_limit is not None and options.checkpoint is None
    limits_the_tree = options.tree is not None or options.root_only or ends_for_good
    has_no_adapter = bool(
        manager.of("node_selector", "pricing_heuristic") or (manager.of_user() and model.problem.season)
    )
    return not (
        changes_the_model or chooses_among_optima or limits_the_tree or has_no_adapter or NAME in manager.disabled
    )


class Component(InnerRun):
    """The run of one component. It tells the whole of each change, and shares the cores with the others."""

    def __init__(self, whole: "Components", members: list[int]) -> None:
        run = whole.run
        super().__init__(run, part_of(run.instance, members), replace(run.options, gap=0.0), run.start)
        self.whole = whole
        self.members = members
        self.as_shown: Callable[[Any], Any] = lambda node: None
        """It gives a node as the observers of the whole see it."""
        self._turn_ends = math.inf
        self.listeners.append(self._hand_up)

    def perform(self, search: Callable[[], None]) -> None:
        """Wait for a core first."""
        with self.whole.cores:
            self._thread = threading.current_thread()
            self._turn_ends = time.monotonic() + _TURN
            try:
                super().perform(search)
            finally:
                self._turn_ends = math.inf

    def nodes_left(self) -> float:
        return self.outer.nodes_left()

    def checkpoint(self) -> None:
        """At the end of its turn, it lets another component have the core."""
        if time.monotonic() > self._turn_ends and threading.current_thread() is self._thread:
            self.whole.cores.release()
            time.sleep(0.001)
            self.whole.cores.acquire()
            self._turn_ends = time.monotonic() + _TURN
        super().checkpoint()

    @contextmanager
    def alone(self) -> Iterator[None]:
        """While inside, no other component is, and this one keeps its core."""
        turn_ends = self._turn_ends
        self._turn_ends = math.inf
        try:
            with self.whole.lock:
                yield
        finally:
            self._turn_ends = turn_ends

    def _hand_up(self, event: Event) -> None:
        with self.alone():
            self.whole.gather(replace(event, node=self.as_shown(event.node)) if event.node else event)


class Components:
    """The runs of all components, whose sums are the figures of the whole run."""

    def __init__(self, run: Run, members: list[list[int]]) -> None:
        self.run = run
        self.cores = threading.Semaphore(len(members) if run.options.has_workers else run.options.threads)
        self.lock = threading.RLock()
        self.runs = [Component(self, group) for group in members]
        self._whole_records = run.records
        run.records = self._records
        run.switch("starting")  # books the time so far; from here on the components count their own

    def gather(self, event: Event) -> None:
        """Bring the whole run up to date after an event in a component."""
        run = self.run
        with self.lock:
            run.phases.current = event.phase
            if event.kind != "phase":
                self._add_up(has_new_plan=event.kind == "plan")
            if event.kind not in ("plan", "bound"):
                run.emit(event.kind, event.node)

    def each(self, steps: Sequence[Callable[[], None]], together: bool) -> None:
        """Take one step for each component. Those taken together share the cores in turns."""
        failures: list[BaseException] = []
        waiting = list(zip(self.runs, steps))

        def work() -> None:
            while not self.run.stopped():
                with self.lock:
                    if not waiting:
                        return
                    component, step = waiting.pop(0)
                try:
                    component.perform(step)
                except BaseException as error:
                    failures.append(error)
                    self.run.stop("memory_limit" if isinstance(error, MemoryError) else "error")
                if component.reason in ("infeasible", "memory_limit"):
                    self.run.stop(component.reason, component.message)

        large = sum(len(component.members) > _LARGE for component in self.runs)
        count = min(large, _MOST_THREADS) if together else 1
        threads = [threading.Thread(target=work, name="bnp-part", daemon=True) for _ in range(1, count)]
        for thread in threads:
            thread.start()
        work()
        for thread in threads:
            thread.join()
        self.gather(self.run.event("bound"))
        if failures:
            raise failures[0]

    def finish(self) -> None:
        """Take over the components' times, and the reason of any that is left unproved."""
        self.run.take_times(self.runs)
        for component in self.runs:
            if component.reason is not None and not self.run.stopped():
                self.run.stop(component.reason, component.message)

    def _add_up(self, has_new_plan: bool) -> None:
        run = self.run
        run.counts.set_to_sum(component.counts for component in self.runs)
        plans = [component.plan for component in self.runs if component.plan is not None]
        if has_new_plan and len(plans) == len(self.runs):
            run.offer(joined(plans, run.instance.ids))

        bounds = [min(component.lower, component.upper) for component in self.runs]
        for name in ("root_bound_before_cuts", "root_bound"):
            at_root = [getattr(component, name) for component in self.runs]
            if any(bound is not None for bound in at_root):
                setattr(run, name, sum(root or bound for root, bound in zip(at_root, bounds)))
        is_solved = all(component.lower >= component.upper for component in self.runs)
        run.prove(run.upper if is_solved else sum(bounds))
        if not run.staff_is_proved and all(component.staff_is_proved for component in self.runs):
            workers, leaders = map(sum, zip(*(plan.totals for plan in plans)))
            run.prove_staff((workers, leaders))

    def _records(self) -> list[PluginRecord]:
        """The plug-ins' records, summed over the components; but not of those that are called for the whole alone."""
        sums = summed(component.records() for component in self.runs)
        by_plugin = {(record.name, record.kind): record for record in sums}
        return [
            record
            if record.calls and record.kind == "inequalities"
            else by_plugin.get((record.name, record.kind), record)
            for record in self._whole_records()
        ]
