"""`read_trace`: the nodes of a trace, each of which can be brought back."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from bnp.domain.instance import Instance
from bnp.domain.plan import Plan
from bnp.domain.result import Result, status_text
from bnp.inspection.live import LiveNode, live
from bnp.inspection.replay import Replay
from bnp.inspection.traced_tree import TracedTree
from bnp.io.files import FilePath
from bnp.runtime.options import Options
from bnp.text.figures import counted
from bnp.text.markup import table, tag
from bnp.trace.recording import RecordedNode


@dataclass(frozen=True)
class TraceNode:
    """A node of a trace, in its last state."""

    number: int
    """Unique in the trace. With several trees, each counts on from the one before."""
    parent: int | None
    """Its parent's number; None for a root."""
    depth: int
    bound: float
    """Its last bound, after its cuts. It may be infinite."""
    outcome: str
    """`branched`, `open`, `pruned`, `infeasible`, `plan`, `finished`, `failed` or `untraced`."""
    rule: str | None
    """The name of the rule whose branching made it."""
    search: str
    """The name of its component or its stage; empty for the search of the whole problem."""
    work: float
    """The deterministic time that it took, with its enumerated MIP."""


def read_trace(path: FilePath, *, plugins: Any = ()) -> "Trace":
    """Read a file that `--trace` wrote, or is still writing.

    A trace holds no code. Give `plugins` again if they changed the model, or are to work in a node's subtree.
    """
    return Trace(Replay(path, Options(plugins=plugins).plugins))


class Trace:
    """The trace of a solve."""

    def __init__(self, replay: Replay) -> None:
        self._replay = replay
        self._recording = replay.recording

    @property
    def instance(self) -> Instance:
        """The instance as it was solved: with its parameters, and in the order of any `--shuffle`."""
        return self._recording.instance

    @property
    def result(self) -> Result | None:
        """The result of the solve; None if the trace was cut off, or is still being written."""
        return self._recording.result

    @property
    def plan(self) -> Plan | None:
        """The best plan in the trace."""
        return self._recording.plan()

    @cached_property
    def nodes(self) -> tuple[TraceNode, ...]:
        """Every node, solved or not, in the order of their numbers."""
        with self._recording.lines.blaming():
            return tuple(_summary(tree, node) for tree, node in self._replay.places.values())

    def node(self, number: int) -> LiveNode:
        """The node as a plug-in got it after its last round of cuts, with the incumbent of that time.

        A node that the search never priced to its end gets its first LP now, and may then have a higher bound.
        InputError if that LP is infeasible.
        """
        tree, node = self._replay.place(number)
        bench = self._replay.workbench(tree, node)
        return live(bench, tree.solved(bench, node))

    def __repr__(self) -> str:
        return f"<Trace of {self.instance.name or 'an instance'}: {counted(len(self._replay.places), 'node')}>"

    def _repr_html_(self) -> str:
        status = "Unfinished" if self.result is None else status_text(self.result)
        outcomes = Counter(node.outcome for node in self.nodes)
        figures = {"nodes": len(self.nodes), **outcomes, "depth": max((node.depth for node in self.nodes), default=0)}
        title = tag("p", tag("strong", f"Trace of {self.instance.name or 'an instance'}: "), status)
        counts = table(list(figures), [[f"{count:,}" for count in figures.values()]], ())
        return str(tag("div", title, counts, class_="tex2jax_ignore mathjax_ignore"))


def _summary(tree: TracedTree, node: RecordedNode) -> TraceNode:
    return TraceNode(
        tree.number(node), tree.parent(node), node.depth, node.bound + tree.shift, node.outcome, node.rule,
        tree.tree.search, node.work + node.mip_work,
    )  # fmt: skip
