"""How many people a run's plan covers."""

import math
from dataclasses import dataclass

from bnp.experiments.design.cases import Case
from bnp.experiments.design.record import Record


@dataclass(frozen=True)
class Cover:
    """Those near a clinic count as covered, so that the figures of different clinic radii compare."""

    everyone: float
    near_a_clinic: float
    uncovered: float
    least_uncovered: float
    """A proven bound."""

    @property
    def covered(self) -> float:
        return self.everyone - self.uncovered

    @property
    def most_covered(self) -> float:
        return self.everyone - self.least_uncovered


def cover(case: Case, record: Record) -> Cover | None:
    """None without a plan. Without a budget, a plan covers everyone."""
    if record.objective is None:
        return None
    left = (record.objective, record.lower_bound or 0.0) if record.budgeted else (0.0, 0.0)
    return Cover(math.fsum(case.instance.population), math.fsum(case.near_a_clinic.values()), *left)
