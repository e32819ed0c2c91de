"""The checker: every rule and the cost, worked out afresh. It shares no logic with the solver."""

from dataclasses import dataclass

from bnp.problem.instance import Instance
from bnp.problem.plan import Plan
from bnp.problem.result import Result


@dataclass(frozen=True)
class Violation:
    rule: str
    detail: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.detail}"


@dataclass(frozen=True)
class Verdict:
    cost: float
    violations: tuple[Violation, ...]

    @property
    def valid(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.valid


def check(instance: Instance, subject: Plan | Result) -> Verdict:
    """Check a plan under the instance's parameters, or a result under its own."""
    raise NotImplementedError
