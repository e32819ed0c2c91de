"""The checkpoints of an experiment's runs, from which a run that was stopped goes on."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from bnp.domain.result import Result
from bnp.domain.statistics import Statistics
from bnp.errors import InputError
from bnp.experiments.design.job import Job

_COUNT_ONE_RUN = ("--node-limit", "--root-only")
"""A resumed run would get these limits anew."""


def folder_beside(journal: Path) -> Path:
    return journal.absolute().with_name(f"{journal.name}.checkpoints")


def discard(job: Job, but: Path | None = None) -> None:
    """Remove the job's checkpoints, of whichever source."""
    if job.checkpoints is not None:
        for path in Path(job.checkpoints).glob(f"{job.search_key}-*.checkpoint"):
            if path != but:
                with suppress(OSError):
                    path.unlink()


@dataclass(frozen=True)
class StoppedRun:
    """A job's checkpoint, with the seconds that are in it already."""

    path: Path
    seconds: float
    cpu_seconds: float = 0.0

    @staticmethod
    def of(job: Job, source: str) -> "StoppedRun | None":
        """None if the job is to run without one: if it cannot have one here, or that has used up its time limit."""
        configuration = job.configuration
        is_bnp = configuration.template is None and configuration.method in (None, "bnp")
        is_limited = any(flag.startswith(_COUNT_ONE_RUN) for flag in configuration.flags)
        if job.checkpoints is None or not is_bnp or is_limited or not Path(job.checkpoints).is_dir():
            return None
        path = Path(job.checkpoints, f"{job.search_key}-{source}.checkpoint")
        discard(job, but=path)
        earlier = StoppedRun(path, 0.0).result()
        spent = Statistics() if earlier is None else earlier.statistics
        return StoppedRun(path, spent.seconds, spent.cpu_seconds) if spent.seconds < configuration.time_limit else None

    def result(self) -> Result | None:
        """The result in the file, if that is there and whole."""
        if self.path.exists():
            from bnp.checkpoint.file_format import saved_result  # loads the solver

            with suppress(InputError):
                return saved_result(self.path)
        return None
