"""Shows the progress of an experiment on standard error."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TextColumn, TimeElapsedColumn
from rich.table import Column

from bnp.experiments.design.job import Job
from bnp.experiments.design.record import Record
from bnp.text.console import err, plain, split
from bnp.text.figures import gap_text


@dataclass
class Display:
    """A line for each finished run; on a terminal, a bar below them."""

    progress: Progress
    task: TaskID
    quiet: bool
    done: int
    total: int
    idle: bool = False

    def running(self, jobs: list[Job]) -> None:
        self.progress.update(self.task, description=plain("; ".join(job.label for job in jobs)))
        if not jobs and not self.idle:
            self._say("Waiting for a worker to join the cluster.")
        self.idle = not jobs

    def finished(self, job: Job, record: Record) -> None:
        self.done += 1
        self.progress.update(self.task, completed=self.done)
        line = f"[{self.done}/{self.total}] {job.label}: {record.status}"
        if record.objective is not None:
            line += f", {record.objective_name} {record.objective:.3f}"
        if record.budgeted and record.cost is not None:
            line += f", cost {record.cost:.3f}"
        if record.gap:
            line += f", gap {gap_text(record.gap, 2)}"
        line += f", {record.seconds:.1f} s"
        self._say(line + (f" ({split(record.reason)[0]})" if record.objective is None and record.reason else ""))

    def _say(self, line: str) -> None:
        if not self.quiet:
            self.progress.console.print(plain(line), soft_wrap=True)


@contextmanager
def display(done: int, total: int, quiet: bool) -> Iterator[Display]:
    console = err()
    names = TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True, ratio=1))
    columns = (BarColumn(24), MofNCompleteColumn(), TimeElapsedColumn(), names)
    hidden = quiet or not console.is_terminal
    with Progress(*columns, console=console, disable=hidden, transient=True, expand=True, refresh_per_second=2) as bar:
        yield Display(bar, bar.add_task("", total=total, completed=done), quiet, done, total)
