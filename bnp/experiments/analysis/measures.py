"""Means over runs."""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean

from bnp.experiments.design.job import Runs
from bnp.experiments.design.record import Record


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


def performance_ratios(groups: dict[str, list[Record]]) -> dict[str, list[float]]:
    """Each solved run's time over that of the fastest on its case and seed; infinite for the others."""

    def ratios(rivals: Sequence[Record]) -> list[float]:
        fastest = min((record.charged for record in rivals if record.solved), default=1.0)
        return [record.charged / fastest if record.solved else math.inf for record in rivals]

    rows = [ratios(rivals) for rivals in zip(*groups.values(), strict=True)]
    return {name: [row[k] for row in rows] for k, name in enumerate(groups)}
