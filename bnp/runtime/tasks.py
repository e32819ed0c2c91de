"""Work for the second core, on a clock of counted steps: when a task ends is the same in every run."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, Generic, TypeVar

from bnp.errors import number
from bnp.runtime.job import Job
from bnp.runtime.limits import Limits, Stop
from bnp.runtime.run import Run

T = TypeVar("T")
_CORES = 2
"""The schedule is always that of two cores, so that it does not depend on how many there are."""
_TICK = 0.01
"""The step of deterministic time in which the search waits for a task."""
_GLANCE = 0.002
"""The seconds between two looks at a running task."""


class Task(Limits, Generic[T]):
    """Work that runs beside the tree. It is that work's limits, and hears of its steps by `counting` or `spend`."""

    def __init__(self, tasks: "Tasks", work: Callable[["Task[T]"], T]) -> None:
        run = tasks.run
        super().__init__(run.options, run.started)
        self._tasks = tasks
        self._began = tasks.clock
        self.owner = tasks.owner
        self.collected = False
        self._counted = 0.0
        self._count: Callable[[], float] = float

        def linked() -> T:
            with run.interruptible(lambda: self.stop("interrupted")), self.in_force():
                return work(self)

        self._job = Job(linked, aside=run.options.threads > 1, stop=lambda: self.stop("interrupted"))

    def stopped(self) -> bool:
        return super().stopped() or self._tasks.run.reason is not None

    @contextmanager
    def counting(self, work: Callable[[], float]) -> Iterator[None]:
        with self._lock:
            self._count = work
        try:
            yield
        finally:
            with self._lock:
                self._counted = self.work
                self._count = float

    def spend(self, work: float) -> None:
        self.checkpoint()
        work = number("the work to spend", work, 0)
        with self._lock:
            self._counted += work

    @property
    def work(self) -> float:
        with self._lock:
            return self._counted + self._count()

    @property
    def ended(self) -> bool:
        """Whether it has ended by the search's clock. This waits until it has caught up with that clock, or ended."""
        allowed = self._tasks.clock - self._began
        while self.work <= allowed and not self._job.wait(_GLANCE):
            pass
        return self.work <= allowed

    def result(self) -> T:
        """Wait for the end."""
        self._tasks.wait_until(lambda: self.ended)
        self.collected = True
        return self._job.result()

    def cancel(self) -> None:
        self._tasks.running.discard(self)
        while not self._job.wait(_GLANCE):
            self.stop("interrupted")
        with suppress(Stop):
            self._job.result()


class Tasks:
    """The tasks of one search, on the clock of its deterministic time."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.running: set[Task[Any]] = set()
        self.owner: object = None
        """The plug-in whose tasks start now."""
        self._awaited: list[Task[Any]] = []

    @property
    def clock(self) -> float:
        return self.run.work + self.run.mip_work

    def start(self, work: Callable[[Task[T]], T]) -> Task[T]:
        """Start a task. If that takes the last core, the search waits until a task has ended."""
        task = Task(self, work)
        self.running.add(task)
        if task.owner is not None:
            self._awaited.append(task)
        self.wait_until(lambda: self.busy() < _CORES)
        return task

    def with_news(self) -> list[object]:
        """The owners of the tasks that have ended since the last call, and have not been collected."""
        ended = [task for task in self._awaited if task.ended]
        self._awaited = [task for task in self._awaited if task not in ended]
        return [task.owner for task in ended if not task.collected]

    def busy(self) -> int:
        self.running = {task for task in self.running if not task.ended}
        return len(self.running)

    def wait_until(self, done: Callable[[], bool]) -> None:
        while not done():
            self.run.spend_on_mips(_TICK)

    def cancel(self) -> None:
        for task in tuple(self.running):
            task.cancel()
