"""The measures of a run's length, and means over runs."""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import NamedTuple

from bnp.experiments.design.job import Runs
from bnp.experiments.design.record import Record


class Measure(NamedTuple):
    """What the length of a run is measured by."""

    name: str
    field: str
    """Its name in a record, and in a result's statistics and history."""
    unit: str
    """As it stands in a column's heading."""
    words: str

    def of(self, record: Record) -> float:
        """What the run counts for in means and ratios.

        One that was cut short counts at its time limit, or with all the CPU time or work that it got to.
        """
        amount = getattr(record, self.field)
        if self is TIME or amount is None:
            return record.charged
        return max(0.001, amount, record.time_limit * record.failed)

    def amount(self, value: float) -> str:
        return f"{value:g}" if self is WORK else f"{value:g} s"

    def is_known(self, record: Record) -> bool:
        return getattr(record, self.field) is not None or record.is_cut_short


TIME = Measure("time", "seconds", "s", "whole-process time")
CPU = Measure("cpu", "cpu_seconds", "CPU s", "CPU time")
WORK = Measure("work", "work", "work", "deterministic work")
MEASURES = {measure.name: measure for measure in (TIME, CPU, WORK)}


def geometric_mean(values: Iterable[float], shift: float = 0) -> float:
    """With a shift, small values weigh less."""
    return math.exp(fmean(math.log(value + shift) for value in values)) - shift


def mean(values: Iterable[float | None]) -> float | None:
    """Of the values that there are."""
    present = [value for value in values if value is not None]
    return fmean(present) if present else None


def by_configuration(runs: Runs) -> dict[str, list[Record]]:
    """Each configuration's records. Those at the same index are of the same case and seed."""
    groups: dict[str, list[Record]] = {}
    for job, record in runs:
        groups.setdefault(job.configuration.name, []).append(record)
    return groups


def performance_ratios(groups: dict[str, list[Record]], measure: Measure = TIME) -> dict[str, list[float]]:
    """Each solved run's length over that of the shortest on its case and seed; infinite for the others."""

    def ratios(rivals: Sequence[Record]) -> list[float]:
        fastest = min((measure.of(record) for record in rivals if record.solved), default=1.0)
        return [measure.of(record) / fastest if record.solved else math.inf for record in rivals]

    rows = [ratios(rivals) for rivals in zip(*groups.values(), strict=True)]
    return {name: [row[k] for row in rows] for k, name in enumerate(groups)}
