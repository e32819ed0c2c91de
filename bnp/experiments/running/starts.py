"""Starts a cell of a sweep from the plan of another."""

import contextlib
import math

from bnp.domain.checker import check
from bnp.domain.result import COST
from bnp.errors import InputError
from bnp.experiments.design.job import Job, Runs
from bnp.experiments.design.record import Record
from bnp.io.formats import result_from_dict

_MOST_TRIED = 24


def best_start(job: Job, finished: Runs) -> Record | None:
    """Of the latest runs of this instance and configuration, the one whose plan is feasible here and cheapest.

    Under an own objective, it is the best by that, and may come from a run with other values of the swept options.
    """
    instance, configuration = job.case.posed(), job.configuration

    def is_kin(other: Job, record: Record) -> bool:
        across = configuration.varied and record.objective_name != COST
        return other.case.digest == job.case.digest and bool(across or other.configuration.name == configuration.name)

    best, least = None, math.inf
    for record in [record for other, record in finished if is_kin(other, record)][-_MOST_TRIED:]:
        with contextlib.suppress(InputError):
            plan = record.result and result_from_dict(record.result).plan
            if plan and (verdict := check(instance, plan)).valid:
                value = verdict.cost if record.objective_name == COST else record.objective
                if value is not None and value < least:
                    best, least = record, value
    return best
