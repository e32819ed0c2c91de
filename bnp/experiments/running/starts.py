"""Starts a cell of a sweep from the plan of another."""

import contextlib
import math

from bnp.domain.checker import check
from bnp.errors import InputError
from bnp.experiments.design.job import Job, Runs
from bnp.experiments.design.record import Record
from bnp.io.formats import result_from_dict

_MOST_TRIED = 24


def best_start(job: Job, finished: Runs) -> Record | None:
    """Of the latest runs of this instance and configuration, the one whose plan is feasible here and cheapest."""
    instance = job.case.posed()
    kin = (job.case.digest, job.configuration.name)
    records = [record for other, record in finished if (other.case.digest, other.configuration.name) == kin]
    best, cost = None, math.inf
    for record in records[-_MOST_TRIED:]:
        with contextlib.suppress(InputError):
            plan = record.result and result_from_dict(record.result).plan
            if plan and (verdict := check(instance, plan)).valid and verdict.cost < cost:
                best, cost = record, verdict.cost
    return best
