"""Where jobs run: on this machine, or on a Dask cluster."""

import contextlib
import logging
import uuid
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol

from bnp.errors import InputError
from bnp.experiments.execute import execute
from bnp.experiments.job import Job
from bnp.experiments.process import cancel
from bnp.experiments.record import Record

CONNECT_SECONDS = 10


class Pool(Protocol):
    def slots(self) -> int:
        """How many jobs can run at once just now."""

    def submit(self, job: Job) -> Future[Record]: ...

    def close(self) -> None:
        """End every process that is still running."""


class LocalPool:
    def __init__(self, jobs: int) -> None:
        self._jobs, self._experiment = jobs, uuid.uuid4().hex
        self._threads = ThreadPoolExecutor(jobs)

    def slots(self) -> int:
        return self._jobs

    def submit(self, job: Job) -> Future[Record]:
        return self._threads.submit(execute, job, self._experiment)

    def close(self) -> None:
        cancel(self._experiment)
        self._threads.shutdown(cancel_futures=True)


class ClusterPool:
    """Each thread of each Dask worker runs one job at a time, up to `jobs` in all."""

    def __init__(self, address: str, jobs: int | None) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('--scheduler needs Dask; in a clone of bnp, run: pip install ".[cluster]"') from None
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # It would write over the progress bar.
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        self._address, self._jobs, self._experiment = address, jobs, uuid.uuid4().hex
        self._executor = self._client.get_executor(pure=False)

    def slots(self) -> int:
        try:
            threads = sum(self._client.nthreads().values())
        except Exception as error:
            raise InputError(
                f"lost the Dask scheduler at {self._address} ({type(error).__name__}); the same command resumes"
            ) from None
        return min(threads, self._jobs or threads)

    def submit(self, job: Job) -> Future[Record]:
        return self._executor.submit(execute, job, self._experiment)

    def close(self) -> None:
        with contextlib.suppress(Exception):  # The scheduler may be gone.
            self._client.run(cancel, self._experiment, on_error="ignore")
        with contextlib.suppress(Exception):
            self._client.close()
