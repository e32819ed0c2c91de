"""What a coordinator and a worker process send each other."""

from typing import NamedTuple

from bnp.domain.plan import Plan
from bnp.domain.statistics import Statistics
from bnp.search.blueprint import Blueprint
from bnp.tree.experience import Lessons
from bnp.tree.open_node import PackedNode
from bnp.tree.report import Quantum, Report

RECALL, STOP = "recall", "stop"
"""The two signals: answer at the next round of pricing; or at once, as the run ends."""


class Brief(NamedTuple):
    """All that a worker needs to make its own searcher for a tree."""

    solve: bytes
    """The instance, the options and the plug-ins."""
    seed: int
    blueprint: Blueprint
    lessons: Lessons


class Assignment(NamedTuple):
    """A subtree to solve, with all that is new since the worker's last."""

    node: PackedNode
    quantum: Quantum
    is_scout: bool
    cutoff: float
    lower: float
    upper: float
    plan: Plan | None
    """The incumbent, if the worker has not had it."""
    work: float
    nodes: int
    """The work and the nodes of all processes."""
    news: list[bytes]
    """The pickled lessons of the others."""
    forgotten: list[bytes]
    """The tags of the nodes whose warm starts it need not keep."""


class Call(NamedTuple):
    """One message to a worker."""

    search: int
    task: int
    searches: frozenset[int]
    """Those that still go on."""
    content: Brief | Assignment


class Failure(NamedTuple):
    """A plug-in's fault, with its own exception pickled and as text, if it raised one."""

    plugin: str
    message: str
    cause: bytes | None
    trace: str | None


class Answer(NamedTuple):
    """What became of an assignment."""

    report: Report
    news: bytes
    statistics: Statistics
    work: float
    mip_work: float
    warnings: list[str]
    stop: tuple[str, str] | None
    """The reason and the message, if a limit of the worker's own ends the run."""
