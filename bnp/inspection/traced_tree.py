"""One tree of a trace: its place among the others, its setup, and its nodes as they were solved."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from bnp.checkpoint.nodes_format import unbounded
from bnp.checkpoint.state import Presolved
from bnp.domain.instance import part_of
from bnp.domain.plan import Plan
from bnp.domain.plan_parts import joined, restricted
from bnp.errors import InputError, warn
from bnp.inspection.setup import Setup
from bnp.inspection.workbench import Workbench
from bnp.model.bounds import narrowed
from bnp.model.master import Master
from bnp.model.rows import RowKind, Rows
from bnp.model.solution import Solution
from bnp.model.stage import CheapestCover, Stage
from bnp.model.totals import StaffRange, narrowed_staff
from bnp.node.active import lp_rows
from bnp.node.node_view import NodeView
from bnp.node.restoring import is_same_value, restored
from bnp.params import Params
from bnp.search.blueprint import Blueprint, Part
from bnp.trace.recording import Logged, RecordedNode, RecordedTree, Recording, RowTable
from bnp.tree.open_node import LocalRow, OpenNode, PackedNode
from bnp.tree.report import Ending
from pricing.arrays import Floats
from pricing.routes import Route, Routes

_SAME_OBJECTIVE = 1e-9


class TracedTree:
    """A tree whose nodes have the trace's numbers and bounds, which may differ from those of its own search.

    In a component, the bounds count the other components at their share of the trace's best plan.
    """

    def __init__(self, recording: Recording, tree: RecordedTree, numbers_before: int) -> None:
        self.recording = recording
        self.tree = tree
        self._numbers_before = numbers_before
        """The trace adds this to the tree's own numbers."""

    @cached_property
    def rest(self) -> Plan | None:
        """The best plan of the other components; None if there are none, or the component must stand alone."""
        instance = self.recording.instance
        if self.tree.members is None or instance.seasons or (best := self.recording.plan()) is None:
            return None
        return restricted(best, set(instance.ids) - {instance.ids[k] for k in self.tree.members})

    @cached_property
    def shift(self) -> float:
        """What the trace adds to the tree's own bounds."""
        return 0.0 if self.rest is None else sum(self.rest.costs(self.recording.instance.parameters).values())

    @cached_property
    def objective(self) -> float:
        """That of the best plan of its own search."""
        return self.recording.objective(self.tree.search)

    def number(self, node: RecordedNode) -> int:
        return self._numbers_before + node.number

    def parent(self, node: RecordedNode) -> int | None:
        return None if node.parent is None else self._numbers_before + node.parent

    def log(self, logged: Logged) -> dict[str, Any]:
        return self.recording.lines.event(logged.line)

    def setup(self, keywords: Mapping[str, Any], node: RecordedNode | None = None) -> Setup:
        """The setup of its search as that stood when the node was solved; without a node, at the end."""
        recording = self.recording
        search = self.tree.search
        incumbent = recording.plan(search)
        lower_bound, work = -math.inf, 0.0
        if node is not None:
            lp = self.log(self._source(node))["lp"]
            has_plan = lp["objective"] is not None
            incumbent = recording.plan(search, lp["objective"] + _SAME_OBJECTIVE) if has_plan else None
            lower_bound, work = lp["lower_bound"], lp["search_work"]
        instance = recording.instance
        if self.tree.members is not None and self.rest is None:
            instance = part_of(instance, self.tree.members)
        keywords = {**keywords, "cutoff": None if search else keywords["cutoff"]}  # an inner search has none
        return Setup(instance, keywords, self._blueprint(incumbent), incumbent, lower_bound, work)

    def solved(self, bench: Workbench, node: RecordedNode) -> NodeView:
        """The node with the trace's solutions of its LP. If it has none that are optimal, that LP is solved."""
        logged = self._source(node)
        with self.recording.lines.blaming(logged.line):
            log = self.log(logged)
            lp = log["lp"]
            solution = _solution(lp, bench.searcher.model.master)
            bench.searcher.run.work = lp["search_work"]
            if node.last_lp is None:
                return self._solved_anew(bench, node, self._child(bench, node, log, logged.rows, solution.routes))
            given = self._at_its_lp(bench, node, lp, logged.rows, solution.routes)
            model = bench.searcher.model
            rows = Rows(lp_rows(model, given), model.master)
            duals = _duals(lp, rows, len(bench.searcher.model.lp_rows), logged.rows)
            with bench.at_work():
                view = restored(bench.searcher, given, rows, solution, duals) or self._solved_anew(bench, node, given)
        if not is_same_value(value := view.solved.solution.objective, solution.objective):
            warn(f"the LP of node {given.number} now has the value {value:.6f}, not {solution.objective:.6f}")
        return view

    def _solved_anew(self, bench: Workbench, node: RecordedNode, given: OpenNode | None) -> NodeView:
        if given is None or (view := bench.lp(given)) is None:
            raise InputError(f"node {self.number(node)} has no LP solution: its LP is infeasible")
        return view

    def texts(self, rows: RowTable, numbers: Sequence[int]) -> tuple[str, ...]:
        """The texts of these rows. One with a route function is left out, which makes a node larger."""
        texts = [rows.text(number) for number in numbers]
        if None in texts:
            warn("a trace cannot hold a cut or a branching on a route function, so the node is without those")
        return tuple(filter(None, texts))

    def _source(self, node: RecordedNode) -> Logged:
        """The log with the node's last LP; if it had none, its parent's."""
        parent = None if node.parent is None else self.tree.nodes.get(node.parent)
        logged = node.last_lp or (None if parent is None else parent.last_lp)
        if logged is None:
            raise InputError(f"the trace has no LP of node {self.number(node)}, nor of its parent")
        return logged

    def _blueprint(self, incumbent: Plan | None) -> Blueprint:
        setup = self.tree.setup
        recording = self.recording
        stage = CheapestCover(Params(), unbounded(setup["most_uncovered"])) if setup["stage"] else Stage(Params())
        part = None
        if self.rest is not None:
            own = incumbent or recording.plan(self.tree.search)
            assert own is not None and self.tree.members is not None
            of_whole, of_part = (recording.bounds[name][-1].value for name in ("", self.tree.search))
            plan = joined([own, self.rest], recording.instance.ids)
            part = Part(self.tree.members, setup["share"], plan, min(of_whole - of_part, self.shift))
        presolved = Presolved(tuple(setup["area_workers"]), self.texts(self.tree.rows, setup["static_cuts"]))
        return Blueprint(stage, part, setup["model"], presolved, setup["tolerance"], setup["covers"])

    def _at_its_lp(
        self, bench: Workbench, node: RecordedNode, lp: Mapping[str, Any], rows: RowTable, columns: Routes
    ) -> OpenNode:
        """The node whose first LP is this one."""
        places, values = lp["bounds"]
        least_workers, most_workers, least_leaders, most_leaders = lp["staff"]
        has_bound = node.outcome != Ending.INFEASIBLE and node.bound < math.inf
        packed = PackedNode(
            self.number(node),
            node.bound if has_bound else lp["bound"],
            parent=self.parent(node),
            depth=node.depth,
            staff=StaffRange(least_workers, unbounded(most_workers), least_leaders, unbounded(most_leaders)),
            enumerated=self.recording.routes(lp["enumerated"], bench.searcher.model.master.network),
            mip_depth=lp["mip_depth"],
            rounds=lp["round"],
            changed=np.array(places, int),
            changed_to=np.array(values, float),
            columns=columns,
            **{name: self.texts(rows, lp[name]) for name in ("branchings", "fixed_rows", "cuts")},  # type: ignore[arg-type]
        )
        return bench.searcher.packer.unpack(packed)

    def _child(
        self, bench: Workbench, node: RecordedNode, parent: Mapping[str, Any], rows: RowTable, columns: Routes
    ) -> OpenNode | None:
        """A node that had no LP, from its parent's log and its own branching; None if its bounds cross."""
        searcher = bench.searcher
        left = parent["narrowed"]
        changes = dict(zip(*parent["lp"]["bounds"])) | dict(zip(*left["bounds"]))
        at_branching = {"bounds": (list(changes), list(changes.values())), "enumerated": left["enumerated"], "round": 0}
        given = self._at_its_lp(bench, node, parent["lp"] | at_branching, rows, columns)
        branch = searcher.packer.unpack_rows(self.texts(node.rows, node.branch))
        bounds = narrowed(given.lower, given.upper, branch)
        if bounds.is_empty:
            return None
        return replace(
            given, lower=bounds.lower, upper=bounds.upper, branchings=branch + given.branchings,
            rows=given.rows + tuple(LocalRow(row, False) for row in bounds.general),
            staff=narrowed_staff(given.staff, branch, searcher.model.master),
        )  # fmt: skip


def _solution(lp: Mapping[str, Any], master: Master) -> Solution:
    x = np.zeros((master.size, master.size))
    hosts, covered, shares = lp["covers"]
    x[hosts, covered] = shares
    own = [lp["own"][variable.name] for variable in master.own]
    variables = np.concatenate([lp["workers"], lp["leaders"], x[master.hosts, master.covered], own]).astype(float)
    weeks = []
    for problem, week in zip(master.problem.seasons, lp["routes"], strict=True):
        routes = [Route(tuple(stops), tuple(visits), km) for stops, visits, km, _ in week]
        weeks.append(master.layers.moved(Routes.of(routes, master.network), problem.season))
    amounts = np.array([route[-1] for week in lp["routes"] for route in week], float)
    return Solution(master, variables, Routes.join(weeks), amounts)


def _duals(lp: Mapping[str, Any], rows: Rows, of_model: int, table: RowTable) -> Floats:
    """The dual of each row. The first so many are the model's, which go by their places."""
    values = np.zeros(len(rows))
    for place, dual in zip(*lp["model_duals"]):
        values[place : min(place + 1, of_model)] = dual
    values[rows.of_kind(RowKind.VISITS)] = lp["visit_duals"]
    values[rows.of_kind(RowKind.DAYS)] = lp["day_duals"]
    local = {*lp["fixed_rows"], *lp["cuts"]}
    unplaced = defaultdict(list)
    for row, dual in lp["tight"]:
        if row in local:
            unplaced[table.text(row)].append(dual)
    for place, row in enumerate(rows.rows[of_model:], of_model):
        if unplaced.get(row.text):
            values[place] = unplaced[row.text].pop() / row.scale
    return values
