"""Where jobs run: on this machine, or on a Dask cluster."""

import contextlib
import uuid
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Protocol

from bnp.errors import InputError, warn
from bnp.experiments.design.job import Job
from bnp.experiments.design.record import Record
from bnp.experiments.running.execute import execute
from bnp.experiments.running.process import cancel
from bnp.runtime.dask_client import check_scheduler, connect, unfit
from bnp.runtime.source import source_digest


class Pool(Protocol):
    def slots(self) -> int:
        """How many jobs can run at once just now."""

    def sources(self) -> set[str]:
        """The digests of the solver's source wherever jobs can run just now."""

    def submit(self, job: Job) -> Future[Record]: ...

    def close(self) -> None:
        """End every process that is still running."""


class LocalPool:
    def __init__(self, jobs: int) -> None:
        self._jobs, self._experiment = jobs, uuid.uuid4().hex
        self._threads = ThreadPoolExecutor(jobs)

    def slots(self) -> int:
        return self._jobs

    def sources(self) -> set[str]:
        return {source_digest()}

    def submit(self, job: Job) -> Future[Record]:
        return self._threads.submit(execute, job, self._experiment)

    def close(self) -> None:
        cancel(self._experiment)
        self._threads.shutdown(cancel_futures=True)


class ClusterPool:
    """Each thread of each Dask worker runs one job at a time, up to `jobs` in all."""

    def __init__(self, address: str, jobs: int | None) -> None:
        self._client = connect(address)
        self._address, self._jobs, self._experiment = address, jobs, uuid.uuid4().hex
        self._executor = self._client.get_executor(pure=False)
        self._sources: dict[str, str] = {}
        try:
            check_scheduler(self._client, address, _source)
        except InputError:
            self.close()
            raise

    def slots(self) -> int:
        threads = sum(self._workers().values())
        return min(threads, self._jobs or threads)

    def sources(self) -> set[str]:
        return {self._sources[worker] for worker in self._workers()}

    def _workers(self) -> dict[str, int]:
        """The threads of each worker that has told its source. One that joins later is asked then."""
        try:
            threads = self._client.nthreads()
            new = [worker for worker in threads if worker not in self._sources]
            answers = self._client.run(_source, workers=new, on_error="return") if new else {}
        except Exception as error:
            raise InputError(
                f"lost the Dask scheduler at {self._address} ({type(error).__name__}); the same command resumes"
            ) from None
        for worker, answer in answers.items():
            if isinstance(answer, str):
                if answer not in (*self._sources.values(), own := source_digest()):
                    warn(f"the Dask worker at {worker} runs the source {answer} of bnp, not this command's {own}")
                self._sources[worker] = answer
            elif not isinstance(answer, OSError):  # It may just have left.
                raise unfit(f"the Dask worker at {worker}", answer)
        return {worker: count for worker, count in threads.items() if worker in self._sources}

    def submit(self, job: Job) -> Future[Record]:
        return self._executor.submit(execute, job, self._experiment)

    def close(self) -> None:
        with contextlib.suppress(Exception):  # The scheduler may be gone.
            self._client.run(cancel, self._experiment, on_error="ignore")
        with contextlib.suppress(Exception):
            self._client.close()


def _source() -> str:
    """To unpickle this function, a process must import all that a job needs."""
    return source_digest()
