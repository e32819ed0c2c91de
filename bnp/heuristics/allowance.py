"""How much deterministic time a costly heuristic may take."""

from dataclasses import dataclass
from math import ceil, inf

from bnp.plugins import Node

_OVERHEAD = 0.05
"""The work of a try beside what it reports."""
_INTEGER = 1e-3
"""A total of staff that is this near an integer is not rounded up."""
ALLOWANCE_LIMITS = {"halving": (1, inf)}


@dataclass(eq=False, repr=False, kw_only=True)
class AllowanceOptions:
    """The base of the heuristics that have an `Allowance`.

    Options:
        halving: After this many failed tries in a row, the share of work is halved.
        fractional_share: The share of work is multiplied by this while the totals of workers and leaders are
            fractional, as branching on them comes first.
    """

    halving: int = 4
    fractional_share: float = 0.3


@dataclass(eq=False, repr=False, kw_only=True)
class SavesStaff(AllowanceOptions):
    """The base of the heuristics that look for a plan with less staff.

    Options:
        saving: A saving is *large*, and so more than better routes would bring, from this share of the lower salary.
        relative_saving: A large saving is also at least this share of the node's bound.
    """

    saving: float = 0.5
    relative_saving: float = 1e-3

    def large_saving(self, node: Node) -> float:
        p = node.problem.parameters
        return max(min(p.worker_salary, p.leader_salary) * self.saving, self.relative_saving * node.bound)

    def may_save(self, node: Node, savings: float) -> bool:
        """Whether the node's gap is more than so many large savings, once the LP's totals of staff are rounded up.

        A branch that rounds them down has an LP of its own.
        """
        p = node.problem.parameters
        workers, leaders = rounded_totals(node)
        rounding = p.worker_salary * (workers - node.y.sum()) + p.leader_salary * (leaders - node.w.sum())
        return bool(node.upper_bound - (node.bound + rounding) > savings * self.large_saving(node))


def rounded_totals(node: Node) -> tuple[int, int]:
    """The LP's totals of workers and of leaders, rounded up."""
    return ceil(node.y.sum() - _INTEGER), ceil(node.w.sum() - _INTEGER)


class Allowance:
    """An account of failed tries. They may take a share of the tree's work, which shrinks until the next success.

    It is kept in the search's counters, so that all processes and runs have one account.
    """

    def __init__(self, options: AllowanceOptions, cap: str) -> None:
        """Tries that are refused are counted under the name `cap`."""
        self._options = options
        self._cap = cap
        self._spent = f"{cap} spent"
        self._failures = f"{cap} failures"

    def failures(self, node: Node) -> float:
        """The failed tries since the last success. Two processes that succeed at once both take them off."""
        return max(node.counters[self._failures], 0)

    def spend(self, node: Node, work: float) -> None:
        node.counters[self._spent] += work

    def permits(self, node: Node, share: float) -> bool:
        """Whether another try may start."""
        node.checkpoint()
        allowed = node.work * share / (1 + self.failures(node) / self._options.halving)
        if not node.has_whole_totals:
            allowed *= self._options.fractional_share
        if node.counters[self._spent] > allowed:
            node.skip(self._cap)
            return False
        return True

    def book(self, node: Node, success: bool, work: float) -> None:
        """Enter a try that has ended."""
        node.counters[self._failures] = 0 if success else self.failures(node) + 1
        if not success:
            self.spend(node, work + _OVERHEAD)
