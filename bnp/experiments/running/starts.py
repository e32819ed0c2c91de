"""Starts a cell of a sweep from the plan of another."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import replace
from operator import itemgetter

from bnp.domain.checker import LEFT_UNCOVERED, check
from bnp.domain.parameters import inclusive
from bnp.errors import InputError
from bnp.experiments.design.cases import Case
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
    starts: list[tuple[tuple[float, float], Record]] = []
    for record in _nearest(job, finished):
        with contextlib.suppress(InputError):
            starts += _fitted(job.case, record)
    return min(starts, key=itemgetter(0))[1] if starts else None


def _fitted(case: Case, record: Record) -> Iterator[tuple[tuple[float, float], Record]]:
    """The rank of a run's plan in this case, and the run as a start; nothing if the plan does not fit."""
    result, budget = result_from_dict(record.result), case.parameters.budget
    if result.plan is None or result.objective is None:
        return
    covered_by = {name: host for name, host in result.plan.covered_by.items() if name not in case.near_a_clinic}
    verdict = check(case.posed(), plan := replace(result.plan, covered_by=covered_by))
    cost = verdict.cost + math.fsum(result.extra_costs.values())  # It is this cost that the budget limits.
    if all(fault.rule == "budget" for fault in verdict.violations) and (budget is None or cost <= inclusive(budget)):
        first = result.objective if record.own_objective else verdict.figures.get(LEFT_UNCOVERED, 0)
        yield (first, cost), replace(record, result=result_to_dict(replace(result, plan=plan)))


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
