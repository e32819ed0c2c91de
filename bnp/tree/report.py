"""What passes between the coordinator and whoever solves nodes. All of it is plain data."""

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any, NamedTuple, TypeVar

from bnp.model.master import Master
from bnp.model.solution import Solution
from bnp.tree.open_node import Waiting
from pricing.arrays import Floats
from pricing.routes import Routes

N = TypeVar("N", bound=Waiting)


class Quantum(NamedTuple):
    """How far a subtree is to be solved, and what it must know of the rest of the tree."""

    nodes: float = math.inf
    """After so many nodes it hands back those that are open."""
    next_number: int = 2
    """The number of the first node that it makes."""
    least_elsewhere: float = math.inf
    """The least bound of the nodes that wait elsewhere."""
    waiting_elsewhere: int = 0
    """How many those are."""
    may_postpone: bool = True
    memory_elsewhere: int = 0
    """The bytes that they take."""
    seconds: float = math.inf
    """After so long it takes up no further node."""


class Ending(StrEnum):
    """How the solve of a node ended. A file of the tree has these words."""

    OPEN = "open"
    BRANCHED = "branched"
    PRUNED = "pruned"
    INFEASIBLE = "infeasible"
    PLAN = "plan"
    """Its LP solution is a plan."""
    FINISHED = "finished"
    """The enumerated MIP has fathomed it."""
    FAILED = "failed"
    """It gave no clear answer. Its bound stays in the tree, so no optimum is claimed above it."""

    @property
    def closes(self) -> bool:
        """Whether the node is a leaf for good."""
        return self not in (Ending.OPEN, Ending.BRANCHED)


class Visit(NamedTuple):
    """A node that was taken up, with the bound and the ending that it came to."""

    node: Waiting
    bound: float
    ending: Ending
    log: dict[str, Any] | None = None
    """What a trace keeps of its solve, if one is written."""
    mip_work: float | None = None
    """The deterministic time of the enumerated MIP, if the visit was that."""

    @staticmethod
    def by_mip(node: Waiting, is_fathomed: bool, work: float) -> "Visit":
        return Visit(node, node.bound, Ending.FINISHED if is_fathomed else Ending.OPEN, mip_work=work)


class PlanValues(NamedTuple):
    """An integer solution without its master."""

    variables: Floats
    routes: Routes
    amounts: Floats

    @staticmethod
    def of(solution: Solution) -> "PlanValues":
        return PlanValues(solution.variables, solution.routes, solution.amounts)

    def solution(self, master: Master) -> Solution:
        return Solution(master, *self)


@dataclass(frozen=True)
class Report:
    """What became of a subtree. Each of its plans below the cutoff lies in an open node or in a closed one."""

    open_nodes: tuple[Waiting, ...]
    visits: tuple[Visit, ...]
    plan: PlanValues | None
    """Its best plan, if it found one below the cutoff."""
    next_number: int
    """The first node number that is still free."""
    dive: int | None = None
    """The number of the open node in which its dive goes on: a child of its last branching, or a stopped node."""
    cutoff: float = math.inf
    """The cutoff at its end, if it was solved in another process."""

    @property
    def bound(self) -> float:
        """The least bound of its leaves."""
        return min([self.closed_bound, *(node.bound for node in self.open_nodes)])

    @property
    def closed_bound(self) -> float:
        """The least bound of the nodes that it closed."""
        return min((visit.bound for visit in self.visits if visit.ending.closes), default=math.inf)

    def renumbered(self, first: int, instead: int) -> "Report":
        """The report whose new nodes are numbered from `instead`, and not from `first`."""
        if first == instead:
            return self

        def shifted(number: int) -> int:
            return number if number < first else number + instead - first

        def moved(node: Waiting) -> Waiting:
            return replace(node, number=shifted(node.number), parent=node.parent and shifted(node.parent))

        return replace(
            self,
            open_nodes=tuple(map(moved, self.open_nodes)),
            visits=tuple(visit._replace(node=moved(visit.node)) for visit in self.visits),
            next_number=shifted(self.next_number),
            dive=self.dive and shifted(self.dive),
        )


class MipReport(NamedTuple):
    """What the enumerated MIP of a node gave. It relaxes the node, so its solution may break a side constraint."""

    bound: float
    plan: PlanValues | None
    was_stopped: bool = False

    def applied_to(self, node: N, retry_depth: int) -> N:
        """The node with this bound. If that does not fathom it, it is branched on, unless the MIP was stopped."""
        node = replace(node, bound=max(node.bound, self.bound))
        if self.was_stopped:
            return node
        return replace(node, awaits_mip=False, mip_depth=node.depth + retry_depth, tries=0)
