"""Does one job, here or on a cluster's worker."""

import json
import os
import re
import sys
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from bnp.domain.instance import shuffled
from bnp.experiments.design.job import Job
from bnp.experiments.design.record import Record
from bnp.experiments.running import environment, stopped_runs
from bnp.experiments.running.answers import figures_of, interpret
from bnp.experiments.running.process import run_command
from bnp.experiments.running.stopped_runs import StoppedRun
from bnp.io.documents import parse, render
from bnp.io.instance_format import instance_from_dict, instance_to_dict
from bnp.io.result_format import result_to_dict
from bnp.runtime.source import ROOT

_WITHOUT_AN_ANSWER = ("killed", "overran", "crashed")
"""Such a run has the plan and the bound of its checkpoint."""


def deadline(time_limit: float) -> float:
    """The seconds after which a run that ignores its time limit is killed."""
    return 1.1 * time_limit + 10


def execute(job: Job, experiment: str = "") -> Record:
    """Run the job in a process of its own. Whatever becomes of that process, there is a record of it."""
    versions = environment.versions()
    saved = StoppedRun.of(job, versions["source"])
    earlier = 0.0 if saved is None else saved.seconds
    limit = job.configuration.time_limit - earlier
    with tempfile.TemporaryDirectory(prefix="bnp-") as name:
        scratch = Path(name)
        outcome = run_command(
            _command(job, scratch, limit, saved),
            scratch,
            seconds=deadline(limit),
            experiment=experiment,
            cwd=Path(job.folder) if os.path.isdir(job.folder) else scratch,
            env=_variables(),
        )
    answer = interpret(outcome, external=job.configuration.template is not None, time_limit=limit)
    if answer["status"] == "refused" and saved is not None and "checkpoint" in answer["message"]:
        was_stale = saved.path.exists()
        stopped_runs.discard(job)
        return execute(job if was_stale and not saved.path.exists() else replace(job, checkpoints=None), experiment)
    if answer["status"] == "refused" and job.start is not None:  # A plug-in's rules may forbid the start.
        return execute(replace(job, start=None), experiment)
    if answer["status"] in _WITHOUT_AN_ANSWER and saved is not None and (last := saved.result()) is not None:
        answer = figures_of(result_to_dict(last)) | answer
    answer.update(seconds=round(earlier + outcome.seconds, 3), resumed_after=earlier, peak_mb=outcome.peak_mb)
    if outcome.cpu_seconds is not None:  # the solve's own figure lacks Python's start, but has every worker's time
        of_process = round(outcome.cpu_seconds + (0.0 if saved is None else saved.cpu_seconds), 3)
        answer["cpu_seconds"] = max(of_process, answer.get("cpu_seconds", 0.0))
    record = job.record(**answer, machine=environment.machine(), versions=versions, source=versions["source"])
    if not record.is_cut_short:
        stopped_runs.discard(job)
    return record


def _command(job: Job, scratch: Path, time_limit: float, saved: StoppedRun | None) -> list[str]:
    case, configuration = job.case, job.configuration
    instance = scratch / (re.sub(r"[^\w-]", "_", case.name)[-60:] + ".json")
    if configuration.template is not None:
        instance.write_text(_shuffled(case.text, job.seed) if job.shuffles else case.text, encoding="utf-8")
        return configuration.template.fill(case, instance, configuration.time_limit, job.seed)
    instance.write_text(case.text, encoding="utf-8")
    command = [sys.executable, "-P", "-m", "bnp", "solve", str(instance), "--json", "--quiet", f"--seed={job.seed}"]
    command += [f"--{name.replace('_', '-')}={value}" for name, value in case.changes.items()]
    command += [f"--shuffle={job.seed}"] if job.shuffles else []
    command += [*configuration.flags, f"--time-limit={time_limit}"]
    command += [] if configuration.traces is None else [f"--trace={_trace_file(job, configuration.traces)}"]
    command += [] if saved is None else [f"--checkpoint={saved.path}"]
    command += [f"--plugin={plugin.place(scratch / f'plugin{k}')}" for k, plugin in enumerate(configuration.plugins)]
    if job.start is not None:
        start = scratch / "start.result"
        start.write_text(json.dumps(job.start.result), encoding="utf-8")
        command.append(f"--start={start}")
    return command


def _trace_file(job: Job, folder: str) -> Path:
    """A file named after the job, in a folder that is made if need be. The run reports it if that fails."""
    with suppress(OSError):
        Path(job.folder, folder).mkdir(parents=True, exist_ok=True)
    name = re.sub(r"[^\w.=]+", "-", job.label)[-120:]
    return Path(job.folder, folder, f"{name}-{job.search_key[:6]}.jsonl")


def _shuffled(text: str, seed: int) -> str:
    """An instance file with its communities in the order that `--shuffle` gives them."""
    return render(instance_to_dict(shuffled(instance_from_dict(parse(text)), seed)))


def _variables() -> dict[str, str]:
    """The child runs the source that its record names, whichever bnp is installed."""
    variables = dict(os.environ)
    if ROOT.name not in ("site-packages", "dist-packages"):
        variables["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    return variables
