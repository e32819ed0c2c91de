"""Finds a bound that lies above the cost of a plan for the same problem: one of the two is wrong."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from bnp.domain.result import OPTIMALITY
from bnp.experiments.analysis.known import ROUNDING, Known
from bnp.experiments.design.cases import Case
from bnp.experiments.design.job import Job, Runs
from bnp.experiments.design.record import Record
from bnp.text.figures import rounded_down


@dataclass(frozen=True)
class _Claim:
    by: str
    upper: float
    lower: float
    slack: float


def problem_of(job: Job, record: Record) -> tuple[object, ...]:
    """Equal for runs of the same problem. Side constraints make a problem of their configuration's own."""
    return job.case.problem, job.configuration.name if record.side_constraints else None


def contradictions(runs: Runs, known: Mapping[Case, Sequence[Known]]) -> list[str]:
    """One line for each run or known value whose bound a plan refutes."""
    groups: dict[tuple[object, ...], dict[_Claim, None]] = defaultdict(dict)
    labels = {}
    for job, record in runs:
        problem = problem_of(job, record)
        labels[problem] = job.case.label
        groups[problem][_claim(job, record)] = None
        for value in () if record.side_constraints else known.get(job.case, ()):
            groups[problem][_Claim("the best known value", value.upper, value.lower, ROUNDING)] = None
    return [f"{labels[problem]}: {line}" for problem, claims in groups.items() for line in _refuted(list(claims))]


def _claim(job: Job, record: Record) -> _Claim:
    upper = math.inf if record.objective is None else record.objective
    lower = max(-math.inf if record.lower_bound is None else record.lower_bound, upper if record.proved else -math.inf)
    slack = ROUNDING if job.configuration.template else 1.01 * OPTIMALITY
    return _Claim(record.configuration + (f" (seed {record.seed})" if record.seed else ""), upper, lower, slack)


def _refuted(claims: list[_Claim]) -> Iterator[str]:
    for claim in claims:
        plans = [other for other in claims if claim.lower > other.upper + max(claim.slack, other.slack)]
        if plans:
            plan = min(plans, key=lambda other: other.upper)
            lower = claim.lower if claim.lower == claim.upper else rounded_down(claim.lower, 4)
            says = "there is no plan" if lower == math.inf else f"no plan costs less than {lower:.4f}"
            yield f"{claim.by} says that {says}, but {plan.by} has one of cost {plan.upper:.4f}"
