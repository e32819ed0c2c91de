"""The steps that `bnp sweep` and `bnp bench` share: check the outputs, run the jobs, give the verdict."""

import argparse
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

from bnp.cli.experiments.display import display
from bnp.errors import InputError, about, unknown, warn, whole
from bnp.experiments.design.job import Job, Runs
from bnp.experiments.running import stopped_runs
from bnp.experiments.running.pools import ClusterPool, LocalPool, Pool
from bnp.experiments.running.runner import reusable, run_jobs
from bnp.io.files import check_output, is_stream, same_file
from bnp.io.tables import check_export
from bnp.text.console import plain, say, split


def check_outputs(args: argparse.Namespace, inputs: Sequence[str | Path], more: Sequence[str | Path] = ()) -> None:
    """The journal, the exports and `more` can be written, and are neither inputs nor each other."""
    for path in args.export:
        check_export(path)
    outputs = [args.output, *args.export, *more]
    for k, path in enumerate(outputs):
        check_output(path, inputs)
        if any(same_file(path, other) for other in outputs[:k]):
            raise InputError(f"two outputs would be written to {path}; give each its own file")
    if is_stream(args.output):
        raise InputError(f"--output must be a file that can be read back, not {args.output}")


def conduct(jobs: Sequence[Job], args: argparse.Namespace) -> Runs:
    """Every job with its record, from the journal or from a new run."""
    _check_cases(jobs)
    at_once = None if args.jobs is None else whole("--jobs", args.jobs, 1, 4096)
    names = {job.configuration.name for job in jobs}
    for name in args.rerun or ():
        if name not in names:
            raise unknown("configuration", name, names)
    path = Path(args.output)
    rerun = () if args.rerun is None else args.rerun or names
    folder = stopped_runs.folder_beside(path)
    jobs = [replace(job, checkpoints=str(folder)) for job in jobs]
    for job in jobs:
        if job.configuration.name in rerun:
            stopped_runs.discard(job)
    try:
        with ExitStack() as stack:
            with suppress(OSError):  # the runs then go without checkpoints
                folder.mkdir(exist_ok=True)
            stack.callback(_remove_if_empty, folder)

            @cache
            def pool() -> Pool:
                """Opened on first use, so that a finished experiment needs no cluster."""
                opened = ClusterPool(args.scheduler, at_once) if args.scheduler else LocalPool(at_once or 1)
                stack.callback(opened.close)
                return opened

            sources = cache(lambda: pool().sources())
            done = reusable(jobs, path, rerun=rerun, any_version=args.any_version, elsewhere=sources)
            if done and not args.quiet:
                say(f"Resuming: {len(done)} of {len(jobs)} runs are already in {path} (--rerun does them again).")
            if len(done) == len(jobs):
                return [(job, done[job.key]) for job in jobs]
            with display(len(done), len(jobs), args.quiet) as shown:
                return run_jobs(jobs, done, pool(), path, on_running=shown.running, on_finished=shown.finished)
    except KeyboardInterrupt:
        command = "the same command" if args.rerun is None else "the command without --rerun"
        say(f"The finished runs are in {path}; {command} resumes from them, and from the stopped ones.")
        raise


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def _check_cases(jobs: Sequence[Job]) -> None:
    """What a method would refuse ends the command before any run, in the solver's own words."""
    for case, method in dict.fromkeys((job.case, job.configuration.method) for job in jobs):
        if method not in (None, "bnp") and (instance := case.posed()).features:
            from bnp.solver import prepare

            with about(case.label):
                prepare(instance, method=method)
    cases = (job.case for job in jobs if job.case.parameters.clinic_radius)
    for name in dict.fromkeys(case.name for case in cases if not case.near_a_clinic):
        warn(f"{name} has no clinic, so clinic_radius changes nothing")


def verdict(runs: Runs, contradictions: Sequence[str]) -> int:
    """Say what went wrong, and return the exit status."""
    failures = [(job, record) for job, record in runs if record.failed]
    for job, record in failures:
        reason = f": {record.reason}" if record.reason else ""
        say(*split(f"bnp: run failed: {plain(job.label)}: {record.status}{reason}"))
    for line in contradictions:
        say(f"bnp: CONTRADICTION: {line}")
    return 1 if failures or contradictions else 0
