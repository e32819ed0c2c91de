"""Runs a method on a thread of its own, so that limits and Ctrl-C hold whatever the method is doing."""

import time
from collections.abc import Callable

from bnp.runtime.job import Job
from bnp.runtime.limits import Stop
from bnp.runtime.run import Run

GRACE = 1.5
"""Seconds that a stopped method has to return before its result is taken as it stands."""


def supervise(run: Run, work: Callable[[Run], None]) -> None:
    """Do `work` until it ends or the run stops. An exception in it is raised again here."""

    def guarded() -> None:
        try:
            with run.in_force():
                work(run)
        except Stop:
            pass
        except MemoryError:
            run.stop("memory_limit", "the machine ran out of memory")
        except KeyboardInterrupt:
            run.stop("interrupted")

    job, give_up = Job(guarded), None
    while not job.wait(0) and (give_up is None or time.monotonic() < give_up):
        try:
            if not job.wait(0.05) and run.stopped():
                run.stop(run.reason or "interrupted")  # again: a solver forgets an interrupt from before its start
                give_up = give_up or time.monotonic() + GRACE
        except KeyboardInterrupt:
            run.stop("interrupted")
    if job.wait(0):
        job.result()
