"""Starts a cell of a sweep from the plan of another."""

import contextlib
from dataclasses import replace

from bnp.domain.checker import LEFT_UNCOVERED, check
from bnp.errors import InputError
from bnp.experiments.design.job import Job, Runs
from bnp.experiments.design.record import Record
from bnp.io.formats import result_from_dict, result_to_dict

_MOST_TRIED = 24


def best_start(job: Job, finished: Runs) -> Record | None:
    """Of the nearest runs of this instance and configuration, the one whose plan is feasible here and best.

    That is the cheapest; under a budget, the cheapest of those that cover the most. Under an own objective, it is the
    best by that, and may come from a run with other values of the swept options.
    The plan in the record that is returned no longer covers those who are near a clinic here.
    """
    instance, near = job.case.posed(), job.case.near_a_clinic
    starts = []
    for record in _nearest(job, finished):
        with contextlib.suppress(InputError):
            result = result_from_dict(record.result)
            if result.plan is not None and result.objective is not None:
                plan = replace(
                    result.plan, covered_by={k: v for k, v in result.plan.covered_by.items() if k not in near}
                )
                if (verdict := check(instance, plan)).valid:
                    first = result.objective if record.own_objective else verdict.figures.get(LEFT_UNCOVERED, 0)
                    starts.append(((first, verdict.cost), record, replace(result, plan=plan)))
    if not starts:
        return None
    _, record, result = min(starts, key=lambda start: start[0])
    return replace(record, result=result_to_dict(result))


def _nearest(job: Job, finished: Runs) -> list[Record]:
    """Those that differ in the fewest parameters, then the least in the budget; of equals, the latest."""
    here, configuration = job.case.parameters, job.configuration

    def is_kin(other: Job, record: Record) -> bool:
        alike = other.configuration.name == configuration.name or (configuration.varied and record.own_objective)
        return other.case.digest == job.case.digest and record.objective is not None and bool(alike)

    def distance(run: tuple[Job, Record]) -> tuple[int, float]:
        there = run[0].case.parameters
        differing = sum(value != getattr(there, name) for name, value in vars(here).items())
        return differing, abs((here.budget or 0) - (there.budget or 0))

    kin = [run for run in reversed(finished) if is_kin(*run)]
    return [record for _, record in sorted(kin, key=distance)[:_MOST_TRIED]]
