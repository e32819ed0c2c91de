"""Our own account of SCIP's tree. The bound of the search is the least bound of its leaves, however they ended."""

import heapq
import json
import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from bnp.model.expression import Inequality
from bnp.model.rows import Row
from bnp.model.solution import Solution
from bnp.search.duals import Duals
from bnp.search.lp import Handle
from bnp.search.split import Split
from bnp.text.figures import rounded_down
from pricing.arrays import Floats
from pricing.routes import Routes


@dataclass(eq=False)
class Record:
    number: int
    parent: "Record | None"
    bound: float
    lower: Floats
    upper: Floats
    """The limits of the variables."""
    added: tuple[Row, ...] = ()
    """What this node adds to its parent."""
    listed: Routes | None = None
    """Every route that a better plan in this node can use, once they are few enough to keep."""
    origin: tuple[Split, int] | None = None
    depth: int = 0
    finish_from: int = 0
    """The depth from which the finish is tried again, after one that left a node above unsettled."""
    rounds: int = 0
    open_children: int = 0
    handles: list[Handle] = field(default_factory=list)
    is_leaf: bool = True
    scip: Any = None
    """SCIP's node, until it is taken up."""

    def path(self) -> tuple[Row, ...]:
        rows: list[Row] = []
        record: Record | None = self
        while record is not None:
            rows += record.added
            record = record.parent
        return tuple(rows)

    def branchings(self) -> tuple[Inequality, ...]:
        return tuple(row.source for row in self.path() if row.source is not None)


class Solved(NamedTuple):
    """A node with a solution of its LP."""

    record: Record
    solution: Solution
    duals: Duals


class Tree:
    def __init__(self, keep_drawing: bool) -> None:
        self.drawing: dict[int, dict[str, Any]] | None = {} if keep_drawing else None

    def begin(self, root: Record) -> None:
        """Forget any earlier search."""
        self.drawing = None if self.drawing is None else {}
        self.waiting: dict[int, Record] = {}
        self._heap: list[tuple[float, int, Record]] = []
        self._queue: list[tuple[float, int, int]] = []
        self._closed = math.inf
        self.add(root)

    def add(self, record: Record) -> None:
        self.waiting[record.number] = record
        heapq.heappush(self._heap, (record.bound, record.number, record))
        heapq.heappush(self._queue, (record.bound, -record.depth, record.number))
        self._draw(record, "open")

    def best(self) -> Record | None:
        """The waiting node of least bound."""
        while self._queue and self._queue[0][2] not in self.waiting:
            heapq.heappop(self._queue)
        return self.waiting[self._queue[0][2]] if self._queue else None

    def bound(self) -> float:
        heap = self._heap
        while heap and (not heap[0][2].is_leaf or heap[0][0] < heap[0][2].bound):
            _, number, record = heapq.heappop(heap)
            if record.is_leaf:
                heapq.heappush(heap, (record.bound, number, record))
        return min(self._closed, heap[0][0] if heap else math.inf)

    def branched(self, record: Record, children: list[Record]) -> None:
        for child in children:
            self.add(child)
        record.is_leaf, record.open_children, record.listed = False, len(children), None
        self._draw(record, "branched")

    def close(self, record: Record, outcome: str) -> list[Handle]:
        """End a leaf with the bound that it has. Returns the rows of the subtrees that end with it."""
        self._closed = min(self._closed, record.bound)
        record.is_leaf, record.listed = False, None
        self._draw(record, outcome)
        handles: list[Handle] = []
        done: Record | None = record
        while done is not None and done.open_children == 0:
            handles += done.handles
            done.handles, done = [], done.parent
            if done is not None:
                done.open_children -= 1
        return handles

    def _draw(self, record: Record, outcome: str) -> None:
        if self.drawing is not None:
            self.drawing[record.number] = {
                "number": record.number,
                "parent": record.parent and record.parent.number,
                "depth": record.depth,
                "rule": record.origin and record.origin[0].rule,
                "branch": [repr(row.source) for row in record.added],
                "bound": rounded_down(record.bound, 6) if math.isfinite(record.bound) else None,
                "outcome": outcome,
            }


def render(nodes: list[dict[str, Any]], as_json: bool) -> str:
    """A tree as JSON, or in Graphviz's language."""
    if as_json:
        return json.dumps({"nodes": nodes}, indent=1) + "\n"
    lines = ["digraph tree {", "  node [shape=box];"]
    for node in nodes:
        bound = "" if node["bound"] is None else f"{rounded_down(node['bound'], 4):.4f}\n"
        lines.append(f"  {node['number']} [label={_quoted(str(node['number']) + chr(10) + bound + node['outcome'])}];")
        if node["parent"] is not None:
            label = "\n".join([node["rule"] or "", *node["branch"]])
            lines.append(f"  {node['parent']} -> {node['number']} [label={_quoted(label)}];")
    return "\n".join([*lines, "}", ""])


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
