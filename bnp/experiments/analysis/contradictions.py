"""Finds a bound that lies above the value of a plan for the same problem: one of the two is wrong."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from bnp.domain.parameters import EPS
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
    cost: float | None = None
    """Of the plan, under a budget. `upper` and `lower` then count people."""
    proved: bool = False


def problem_of(job: Job, record: Record) -> tuple[object, ...]:
    """Equal for runs of the same problem. Side constraints make a problem of their configuration's own."""
    return job.case.problem, job.configuration.name if record.side_constraints else None


def contradictions(runs: Runs, known: Mapping[Case, Sequence[Known]]) -> list[str]:
    """One line for each run or known value whose bound a plan refutes."""
    groups: dict[tuple[object, ...], dict[_Claim, None]] = defaultdict(dict)
    cases = {}
    for job, record in runs:
        problem = problem_of(job, record)
        cases[problem] = job.case
        groups[problem][_claim(job, record)] = None
        for value in () if record.side_constraints else known.get(job.case, ()):
            groups[problem][_Claim("the best known value", value.upper, value.lower, ROUNDING)] = None
    return [
        f"{case.label}: {line}"
        for problem, case in cases.items()
        for line in _refuted(list(groups[problem]), case.parameters.budget is not None)
    ]


def _claim(job: Job, record: Record) -> _Claim:
    upper = math.inf if record.objective is None else record.objective
    lower = max(-math.inf if record.lower_bound is None else record.lower_bound, upper if record.proved else -math.inf)
    slack = ROUNDING if job.configuration.template else 1.01 * OPTIMALITY
    by = record.configuration + (f" (seed {record.seed})" if record.seed else "")
    return _Claim(by, upper, lower, slack, record.cost if record.budgeted else None, record.proved)


def _refuted(claims: list[_Claim], budgeted: bool) -> Iterator[str]:
    less, of = ("leaves fewer uncovered", "that leaves") if budgeted else ("costs less", "of cost")
    for claim in claims:
        plans = [other for other in claims if claim.lower > other.upper + max(claim.slack, other.slack)]
        if plans:
            plan = min(plans, key=lambda other: other.upper)
            lower = claim.lower if claim.lower == claim.upper else rounded_down(claim.lower, 4)
            says = "there is no plan" if lower == math.inf else f"no plan {less} than {lower:.4f}"
            yield f"{claim.by} says that {says}, but {plan.by} has one {of} {plan.upper:.4f}"
        elif claim.proved and claim.cost is not None and (cheaper := _cheaper(claim, claims)):
            cost, by = min(cheaper)
            says = f"no plan that covers as many costs less than {claim.cost:.4f}"
            yield f"{claim.by} says that {says}, but {by} has one of cost {cost:.4f}"


def _cheaper(claim: _Claim, claims: list[_Claim]) -> list[tuple[float, str]]:
    """The plans that cover as many for less, which a proof under a budget rules out too."""
    costs = [(other.cost, other) for other in claims if other.cost is not None and other.upper <= claim.upper + EPS]
    return [(cost, other.by) for cost, other in costs if cost + max(claim.slack, other.slack) < (claim.cost or 0)]
