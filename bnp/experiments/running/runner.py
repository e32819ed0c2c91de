"""Runs the jobs that the journal does not hold yet."""

import traceback
from collections import deque
from collections.abc import Callable, Collection, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from pathlib import Path
from time import sleep

from bnp.errors import InputError, warn
from bnp.experiments.design.job import Job, Runs
from bnp.experiments.design.record import Record
from bnp.experiments.running import journal
from bnp.experiments.running.pools import Pool
from bnp.experiments.running.starts import best_start
from bnp.runtime.source import source_digest


def reusable(
    jobs: Sequence[Job],
    path: Path,
    *,
    rerun: Collection[str] = (),
    any_version: bool = False,
    elsewhere: Callable[[], Collection[str]] = tuple,
) -> dict[str, Record]:
    """The journal's records for these jobs, by key, less those of the configurations in `rerun`.

    A run stands if it came from this source, or from one of those `elsewhere` that would do it again.
    """
    records, source = journal.load(path), source_digest()
    kept, stale = {}, 0
    for job in jobs:
        record = records.get(job.key)
        if record is None or record.failed or job.configuration.name in rerun:
            continue
        ran = record.versions.get("source", record.source)  # In older journals, `source` is the client's.
        if any_version or job.configuration.template is not None or ran == source or ran in elsewhere():
            kept[job.key] = record
        else:
            stale += 1
    if stale:
        warn(f"{stale} of the runs in {path} came from another version of bnp and are done again; see --any-version")
    return kept


def run_jobs(
    jobs: Sequence[Job],
    done: Mapping[str, Record],
    pool: Pool,
    path: Path,
    *,
    on_running: Callable[[list[Job]], None] = lambda jobs: None,
    on_finished: Callable[[Job, Record], None] = lambda job, record: None,
) -> Runs:
    """Run, in their order, the jobs that are not `done`, and append each to the journal at `path` as it ends."""
    records = dict(done)
    waiting = deque(job for job in jobs if job.key not in records)
    running: dict[Future[Record], Job] = {}

    def finished() -> Runs:
        return [(job, records[job.key]) for job in jobs if job.key in records]

    while waiting or running:
        slots = pool.slots()
        while waiting and len(running) < slots:
            job = waiting.popleft()
            running[pool.submit(replace(job, start=best_start(job, finished())) if job.warm else job)] = job
        on_running(list(running.values()))
        if not running:
            sleep(1)  # A cluster that has no workers yet.
        ended = wait(running, timeout=1, return_when=FIRST_COMPLETED).done
        for future in ended:
            job = running.pop(future)
            records[job.key] = record = replace(_outcome(job, future), jobs=slots)
            journal.append(path, record)
            on_finished(job, record)
        _stop_if_refused(finished() if ended else [])
    return finished()


def _outcome(job: Job, future: Future[Record]) -> Record:
    try:
        return future.result()
    except Exception as error:  # A worker that died; a full disk.
        return job.record("crashed", message="".join(traceback.format_exception(error)))


def _stop_if_refused(runs: Runs) -> None:
    """A misspelt plug-in name would fail every run of its configuration alike: stop at the first."""
    working = {job.configuration.name for job, record in runs if record.status != "refused"}
    for job, record in runs:
        if job.configuration.names_plugins and job.configuration.name not in working:
            refusal = InputError(record.reason)
            raise InputError(f"the configuration {job.configuration.name} cannot run: {refusal}") from refusal
