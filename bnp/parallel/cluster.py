"""Worker processes on a Dask cluster."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from bnp.parallel import serving
from bnp.parallel.pool import DEAD, Pool, Worker
from bnp.runtime.dask_client import check_scheduler, connect
from bnp.runtime.run import Run
from bnp.runtime.source import loaded_digest

_ROLL_CALL = 0.5
"""The seconds between two looks at which workers there are."""
_FAREWELL = 0.4
"""The most seconds to wait for each step of leaving the cluster."""


class ClusterPool(Pool):
    """Each of the cluster's worker processes, however many threads it has. They may come and go."""

    def __init__(self, run: Run, address: str) -> None:
        super().__init__(run)
        self._address = address
        self._client: Any = None
        self._met: set[str] = set()
        """The addresses of the workers that are there and have been taken on."""
        self._closed = threading.Event()

    def start(self) -> None:
        client = connect(self._address)
        with self.lock:
            self._client = client
        if self.is_closed:
            client.close()
            return
        check_scheduler(client, self._address, _loads_bnp)
        threading.Thread(target=self._call_the_roll, name="roll-call", daemon=True).start()

    def successor(self, lost: Worker) -> Worker | None:
        assert isinstance(lost, _DaskWorker)
        return self._new(lost.address, lost.failures + 1) if lost.address in self._met else None

    def close(self) -> None:
        self._closed.set()
        super().close()
        if self._client is not None:
            _aside(self._client.run, serving.end, self.name, on_error="ignore").join(_FAREWELL)
            _aside(self._client.close).join(_FAREWELL)

    def _new(self, address: str, failures: int) -> Worker:
        return _DaskWorker(*self.new_name(), failures, self._client, address)

    def _call_the_roll(self) -> None:
        while not self._closed.is_set():
            try:
                present = set(self._client.nthreads())
                cause = "it has left the cluster"
            except Exception as error:
                present = set()
                cause = f"the Dask scheduler at {self._address} does not answer ({type(error).__name__})"
            with self.lock:
                self._follow(present, cause)
            self._closed.wait(_ROLL_CALL)

    def _follow(self, present: set[str], cause: str) -> None:
        self._met &= present
        for worker in [w for w in self.workers if isinstance(w, _DaskWorker) and w.address not in present]:
            self.lose(worker, cause)
        most = self.run.options.processes
        for address in sorted(present - self._met):
            if not self.is_closed and (most == 1 or len(self.workers) < most):
                self._met.add(address)
                self.workers.append(self._new(address, failures=0))


class _DaskWorker(Worker):
    def __init__(self, name: str, number: int, failures: int, client: Any, address: str) -> None:
        super().__init__(name, number, failures)
        self.address = address
        self._client = client
        self._executor = client.get_executor(pure=False, workers=[address])
        self._future: Future[bytes] | None = None

    def call(self, message: bytes) -> Future[bytes]:
        future: Future[bytes] = self._executor.submit(serving.serve, self.name, loaded_digest(), message)
        self._future = future
        return future

    def signal(self, signal: str, task: int) -> None:
        _aside(self._client.run, serving.hear, self.name, signal, task, workers=[self.address], on_error="ignore")

    def close(self) -> None:
        if self._future is not None and not self._future.done():
            _aside(self._future.cancel)

    def explain(self, error: Exception) -> str:
        from distributed import KilledWorker

        return DEAD if isinstance(error, KilledWorker) else super().explain(error)


def _loads_bnp() -> None:
    """To unpickle this function, a process must import all that a call needs."""


def _aside(action: Callable[..., object], *arguments: Any, **keywords: Any) -> threading.Thread:
    """Do something that a hung worker or a lost scheduler may hold up or fail, and that need not succeed."""

    def tried() -> None:
        with suppress(BaseException):
            action(*arguments, **keywords)

    thread = threading.Thread(target=tried, daemon=True)
    thread.start()
    return thread
