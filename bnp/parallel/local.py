"""Worker processes on this machine."""

import gc
import os
import signal
import threading
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from typing import Any

from loky.backend import resource_tracker as loky_tracker
from loky.backend.context import LokyContext
from loky.backend.queues import SimpleQueue

from bnp.errors import InputWarning
from bnp.parallel import serving
from bnp.parallel.pool import Pool, Worker
from bnp.plugins.plugin import Plugin
from bnp.runtime.run import Run
from bnp.runtime.source import loaded_digest

_VARIABLES = {"OPENBLAS_NUM_THREADS": "1", "PYTHONSAFEPATH": "1"}
"""A worker takes one core, and no file in the working folder stands in for a module of Python's."""
_FOR_THE_COORDINATOR = ("SIGINT", "SIGHUP", "SIGUSR1")
"""A terminal or a batch system sends these to all processes. The coordinator passes the stop on."""


class LocalPool(Pool):
    """As many processes as the run asks for. Each ends with the coordinator's, however that ends."""

    def __init__(self, run: Run, built_in: Sequence[Plugin]) -> None:
        super().__init__(run)
        self._built_in = built_in
        self._started: list[_Process] = []

    def start(self) -> None:
        for _ in range(self.run.options.processes):
            with self.lock:
                if not self.is_closed and not self.run.stopped():
                    self.workers.append(self._new(failures=0))

    def successor(self, lost: Worker) -> Worker | None:
        with suppress(OSError):
            return self._new(lost.failures + 1)
        return None

    def close(self) -> None:
        super().close()
        for worker in self._started:
            worker.join()

    def _new(self, failures: int) -> Worker:
        self._started.append(_Process(*self.new_name(), failures, self._built_in))
        return self._started[-1]


class _Answers(SimpleQueue):
    """The queue on which an executor gets its results."""

    def leave_writing_to_the_worker(self) -> None:
        """Close the writing end in this process, so that the executor sees it if the worker dies in mid-answer."""
        self._writer.close()


class _Context(LokyContext):
    """The multiprocessing context of one worker. It is loky's, which does not run the user's script again."""

    process: Any = None
    answers: _Answers

    def SimpleQueue(self) -> _Answers:
        self.answers = _Answers(ctx=self.get_context())
        return self.answers

    def Process(self, *arguments: Any, **keywords: Any) -> Any:
        self.process = LokyContext.Process(*arguments, **keywords, env=_VARIABLES)
        return self.process


class _Process(Worker):
    """A process with an executor of its own, so that its calls come to it, and its death harms no other."""

    def __init__(self, name: str, number: int, failures: int, built_in: Sequence[Plugin]) -> None:
        super().__init__(name, number, failures)
        self._context = _Context()
        heard, self._signals = self._context.Pipe(duplex=False)
        with _signals_blocked():
            self._executor = ProcessPoolExecutor(1, self._context, _begin, (name, heard, built_in))
            self._executor.submit(loaded_digest)  # this starts it
        heard.close()
        self._context.answers.leave_writing_to_the_worker()

    def call(self, message: bytes) -> Future[bytes]:
        future: Future[bytes] = self._executor.submit(serving.serve, self.name, loaded_digest(), message)
        return future

    def signal(self, signal: str, task: int) -> None:
        with suppress(OSError):
            self._signals.send((signal, task))

    def close(self) -> None:
        """It holds nothing that is needed, so it is killed."""
        with suppress(OSError):
            if self._context.process.is_alive():
                os.kill(self._context.process.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
        self._signals.close()

    def join(self) -> None:
        self._executor.shutdown()


@contextmanager
def _signals_blocked() -> Iterator[None]:
    """A process that is started inside never gets the coordinator's signals, not even while it loads."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    numbers = [getattr(signal, name) for name in _FOR_THE_COORDINATOR]
    before = signal.pthread_sigmask(signal.SIG_BLOCK, numbers)
    try:
        for tracker in (loky_tracker, resource_tracker):  # the processes that clean up after a kill
            tracker.ensure_running()
        signal.pthread_sigmask(signal.SIG_BLOCK, numbers)  # their start has lifted a part of the block
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _begin(name: str, signals: Connection, built_in: Sequence[Plugin]) -> None:
    """Set up a worker process. `built_in` is passed only so that the process imports those plug-ins at its start."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(50_000)  # a solve makes many small objects and few cycles
    warnings.simplefilter("ignore", InputWarning)  # they go to the coordinator
    threading.Thread(target=_listen, args=(name, signals), daemon=True).start()


def _listen(name: str, signals: Connection) -> None:
    """Pass the coordinator's signals on. The pipe closes when its process ends, and then so does this one."""
    with suppress(EOFError, OSError):
        while True:
            serving.hear(name, *signals.recv())
    os._exit(1)
