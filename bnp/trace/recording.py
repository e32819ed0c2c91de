"""A trace as it was read: its trees with the last state of each node, its plans, and its bounds."""

import math
import warnings
from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from bnp.domain.checker import broken_rule
from bnp.domain.instance import Instance, part_of
from bnp.domain.plan import Plan
from bnp.domain.result import Result
from bnp.errors import InputError, InputWarning, number, text, whole
from bnp.io.files import FilePath
from bnp.io.instance_format import instance_from_dict
from bnp.io.result_format import plan_from_dict, result_from_dict
from bnp.model.spelling import compact_json
from bnp.trace.lines import Line, Lines
from bnp.tree import route_lists
from bnp.tree.report import Ending
from pricing.network import Network
from pricing.routes import Routes

UNTRACED = "untraced"
"""The outcome of a node that was solved in a run that is not in the trace."""
_WORK_ROUNDING = 1e-3
"""A checkpoint rounds the work by less than this."""
_REMEMBERED_BATCHES = 2048
"""So many events with rows are kept once they are parsed."""


class RowTable:
    """The rows of one run, by their numbers."""

    def __init__(self, lines: Lines) -> None:
        self._firsts: list[int] = []
        self._batches: list[Line] = []
        self._batch = lru_cache(_REMEMBERED_BATCHES)(lambda k: lines.event(self._batches[k])["rows"])

    def add(self, first: int, line: Line) -> None:
        self._firsts.append(first)
        self._batches.append(line)

    def fields(self, row: int) -> list[Any]:
        """The row as parsed JSON. Its first field is its owner."""
        k = bisect_right(self._firsts, row) - 1
        return list(self._batch(k)[row - self._firsts[k]])

    def text(self, row: int) -> str | None:
        """The text from which the row can be made again; None if it holds a route function."""
        fields = self.fields(row)
        return None if len(fields) == 2 else compact_json(fields).decode()


class Logged(NamedTuple):
    """The line of a node's log, with the rows to which its numbers refer."""

    line: Line
    rows: RowTable
    has_lp: bool


@dataclass(eq=False)
class RecordedNode:
    """A node in its last state. Its number and its bound are those of its own tree."""

    number: int
    parent: int | None
    depth: int
    rule: str | None
    key: str | None
    """Equal for branchings on the same left sides."""
    branch: list[int]
    rows: RowTable
    """The table of the rows in `branch`."""
    bound: float = 0.0
    outcome: str = Ending.OPEN.value
    work: float = 0.0
    mip_work: float = 0.0
    logs: list[Logged] = field(default_factory=list)
    """One for each time that it was taken up."""

    @property
    def last_lp(self) -> Logged | None:
        return next((logged for logged in reversed(self.logs) if logged.has_lp), None)


@dataclass(eq=False)
class RecordedTree:
    """One tree of one search, over all runs."""

    setup: dict[str, Any]
    """Its latest event `tree`."""
    rows: RowTable
    """The table of that event's static cuts."""
    nodes: dict[int, RecordedNode] = field(default_factory=dict)

    @property
    def search(self) -> str:
        return str(self.setup["search"])

    @property
    def members(self) -> list[int] | None:
        """The communities of its component; None if it is of the whole problem."""
        members: list[int] | None = self.setup["members"]
        return members

    def resume(self, setup: dict[str, Any], rows: RowTable) -> None:
        """Go back to the checkpoint, which may be older than the trace. Its open nodes follow as events."""
        self.setup = setup
        self.rows = rows
        self.nodes = {number: node for number, node in self.nodes.items() if number < setup["next_number"]}
        for node in self.nodes.values():
            if node.outcome == Ending.OPEN:
                node.outcome = UNTRACED


class Step(NamedTuple):
    """A better plan or a higher bound, at some work of the whole solve."""

    work: float
    value: float
    plan: dict[str, Any] | None = None


class Recording:
    """The events of a trace's file, applied in their order. Events of unknown kinds are passed over."""

    def __init__(self, path: FilePath) -> None:
        self.lines = Lines(path)
        self.instance: Instance
        self.run: dict[str, Any] = {}
        """The latest event `run`."""
        self.result: Result | None = None
        """None if the latest run has not ended."""
        self.work = 0.0
        self.plans: dict[str, list[Step]] = defaultdict(list)
        self.bounds: dict[str, list[Step]] = defaultdict(list)
        """These two go by the name of the search. That of the whole problem is empty."""
        self._trees: dict[tuple[str, int], RecordedTree] = {}
        self._trees_of_run: dict[int, RecordedTree] = {}
        self._rows = RowTable(self.lines)
        self._lists: dict[str, Line] = {}
        self._last_logs: dict[tuple[int, int], Line] = {}
        for line, event in self.lines:
            with self.lines.blaming(line, checks=True):
                getattr(self, f"_on_{event['event']}", lambda line, event: None)(line, event)
        with self.lines.blaming():
            self.trees = sorted(self._trees.values(), key=_place)
        for tree in self.trees:
            self._prune(tree)

    def plan(self, search: str = "", at_most: float = -math.inf) -> Plan | None:
        """The best plan of a search; or the first whose objective was at most so much."""
        steps = self.plans[search]
        step = next((step for step in steps if step.value <= at_most), steps[-1] if steps else None)
        if step is None:
            return None
        with self.lines.blaming(checks=True):
            plan = plan_from_dict(step.plan)
            members = next((tree.members for tree in self.trees if tree.search == search), None)
            if fault := broken_rule(self.instance if members is None else part_of(self.instance, members), plan):
                raise InputError(f"a plan breaks a rule: {fault}")
        return plan

    def objective(self, search: str = "") -> float:
        """That of the search's best plan; infinite without one."""
        return min((step.value for step in self.plans[search]), default=math.inf)

    def routes(self, name: str | None, network: Network) -> Routes | None:
        """The enumerated routes of this name; None if the trace lacks them."""
        entries: list[dict[str, Any]] = []
        while name is not None:
            if name not in self._lists or len(entries) > len(self._lists):
                return None
            entries.append(self.lines.event(self._lists[name]))
            name = entries[-1].get("within")
        routes = None
        for entry in reversed(entries):
            routes = route_lists.read(entry, routes, network)
        return routes

    def _prune(self, tree: RecordedTree) -> None:
        """A trace that was cut off may have open nodes that its best plan fathoms."""
        objective = self.objective(tree.search)
        for node in tree.nodes.values():
            if node.outcome == Ending.OPEN and node.bound >= objective:
                node.outcome = Ending.PRUNED.value

    # One method for each kind of event

    def _on_run(self, line: Line, event: dict[str, Any]) -> None:
        if not self.run:
            with warnings.catch_warnings(action="ignore", category=InputWarning):  # the solve has given them
                self.instance = instance_from_dict(event["instance"])
        self.run = {name: value for name, value in event.items() if name != "instance"}
        self.result = None
        self.work = number("work", event["work"])
        self._rows = RowTable(self.lines)
        self._trees_of_run = {}
        self._last_logs = {}
        for steps in (*self.plans.values(), *self.bounds.values()):  # a killed run may have got past its checkpoint
            steps[:] = [step for step in steps if step.work <= self.work + _WORK_ROUNDING]

    def _on_plan(self, line: Line, event: dict[str, Any]) -> None:
        objective = number("objective", event["objective"], -math.inf)
        self.plans[event["search"]].append(Step(self._work_at(event), objective, event["plan"]))

    def _on_bound(self, line: Line, event: dict[str, Any]) -> None:
        self.bounds[event["search"]].append(Step(self._work_at(event), number("bound", event["bound"], -math.inf)))

    def _on_rows(self, line: Line, event: dict[str, Any]) -> None:
        self._rows.add(whole("first", event["first"]), line)

    def _on_routes(self, line: Line, event: dict[str, Any]) -> None:
        self._lists.setdefault(event["name"], line)

    def _on_tree(self, line: Line, event: dict[str, Any]) -> None:
        tree = self._trees.setdefault((event["search"], event["attempt"]), RecordedTree(event, self._rows))
        tree.resume(event, self._rows)
        self._trees_of_run[event["tree"]] = tree

    def _on_visit(self, line: Line, event: dict[str, Any]) -> None:
        """Note where the log of a visit stands. It counts once the node's own event follows."""
        self._last_logs[event["tree"], event["number"]] = line

    def _on_node(self, line: Line, event: dict[str, Any]) -> None:
        nodes = self._trees_of_run[event["tree"]].nodes
        own = whole("number", event["number"], 1)
        node = nodes.get(own)
        if node is None or node.outcome not in (Ending.OPEN, UNTRACED):  # a resume may open an ended node again
            parent = None if event["parent"] is None else whole("parent", event["parent"], 1, own - 1)
            origin = event.get("rule"), event.get("key"), event.get("branch", [])
            node = nodes[own] = RecordedNode(own, parent, whole("depth", event["depth"]), *origin, self._rows)
        node.bound = math.inf if event["bound"] is None else number("bound", event["bound"], -math.inf)
        node.outcome = text("outcome", event["outcome"])
        self._work_at(event)
        node.work += event.get("spent", 0.0)
        node.mip_work += event.get("spent_on_mip", 0.0)
        if (log := self._last_logs.pop((event["tree"], own), None)) is not None:
            node.logs.append(Logged(log, self._rows, bool(event["has_lp"])))

    def _on_end(self, line: Line, event: dict[str, Any]) -> None:
        self.result = result_from_dict(event["result"])
        self.work = self.result.statistics.work

    def _work_at(self, event: dict[str, Any]) -> float:
        """The work of the solve at an event, which the trace has then reached."""
        work = number("work", event["work"])
        self.work = max(self.work, work)
        return work


def _place(tree: RecordedTree) -> tuple[bool, list[int], int]:
    """The first stage comes before the second, and the components go by their first communities."""
    return bool(tree.setup["stage"]), tree.members or [], tree.setup["attempt"]
