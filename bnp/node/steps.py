"""One node, from its first LP to its ending."""

import math
from collections import Counter
from collections.abc import Generator
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from bnp.model.bounds import narrowed
from bnp.model.formulation import overload_rows
from bnp.model.rows import Row
from bnp.model.totals import narrowed_staff
from bnp.node.accounts import LpAccount, separation_work
from bnp.node.active import ActiveNode, Solved
from bnp.node.branching import Brancher, Choice
from bnp.node.column_generation import ColumnGeneration
from bnp.node.cut_loop import CutLoop
from bnp.node.disjunction import Disjunction
from bnp.node.duals import Duals
from bnp.node.enumeration import Enumeration
from bnp.node.lp import MasterLp
from bnp.node.node_view import NodeView
from bnp.node.primal import run_heuristics
from bnp.node.probing import Prober
from bnp.node.searcher import Searcher
from bnp.tree.open_node import LocalRow, OpenNode, new_tag
from bnp.tree.report import Ending, Quantum
from bnp.tree.selection import Selection
from pricing.routes import Routes


class Techniques(NamedTuple):
    """The steps of a node that learn from one node to the next, whichever LP solves it."""

    cut_loop: CutLoop
    enumeration: Enumeration
    brancher: Brancher


class Relaxation(NamedTuple):
    """One of SCIP's LPs, with the steps that work on it."""

    lp: MasterLp
    columns: ColumnGeneration
    prober: Prober
    account: LpAccount


class Outcome(NamedTuple):
    """How a node ended, and the open nodes that it leaves: its children, or the node itself."""

    ending: Ending
    open_nodes: tuple[OpenNode, ...] = ()
    dive: int | None = None
    """The number of the child in which to go on."""
    needs_new_lp: bool = False
    """Whether the open node is to start again with only the columns that it holds."""


class CutRound(NamedTuple):
    """A round of cuts that were added to a node."""

    bound: float
    """The node's bound before it."""
    cuts: dict[str, int]
    """The number of cuts of each plug-in."""
    is_early: bool
    """Whether they were found while column generation went on."""


class NodeLink(Protocol):
    """What a node tells its subtree while it is solved."""

    def advanced(self, node: OpenNode) -> None:
        """The node as it stands, with a higher bound or more cuts."""

    def collect(self) -> None:
        """Take in the enumerated MIPs that have ended, whose plans may lower the cutoff."""


class NodeSolver:
    """The solver of one node. SCIP solves its LPs, and calls `price` after each."""

    def __init__(
        self, searcher: Searcher, techniques: Techniques, relaxation: Relaxation, node: OpenNode, quantum: Quantum,
        link: NodeLink,
    ) -> None:  # fmt: skip
        self.searcher = searcher
        self.run = searcher.run
        self.params = searcher.params
        self.cut_loop, self.enumeration, self.brancher = techniques
        self.lp, self.columns, self.prober, self.account = relaxation
        self.node = ActiveNode.of(node)
        self.quantum = quantum
        self.link = link
        self.view: NodeView | None = None
        """The node's last optimal LP, as plug-ins see it."""
        self.cut_rounds: list[CutRound] = []
        self.choice: Choice | None = None
        """The candidates for its branching, with their scores."""
        self._duals: Duals | None = None
        """Those of the current LP, once exact pricing has found no column for them."""
        self._is_infeasible = False
        self._skips_long_steps = node.skips_long_steps(self.params.tree)
        self._early_cuts: list[Row] = []
        self.cut_loop.begin(node)

    def steps(self) -> Generator[None, bool, Outcome]:
        """The node from top to bottom.

        At the `yield`, SCIP solves the LP with column generation, and sends whether it ended with an optimum.
        """
        while True:
            is_optimal = yield
            if self._is_infeasible:
                return Outcome(Ending.INFEASIBLE)
            if self._is_fathomed():
                self._credit_gain()
                return Outcome(Ending.PRUNED)
            if not is_optimal or self._duals is None:
                return Outcome(Ending.FAILED)
            self._credit_gain()
            solved = self._solved(self._duals)
            view = self.view = NodeView(self.searcher, solved, self.prober)

            if solved.solution.is_integer():
                plan = solved.solution.rounded()
                if overloads := self.searcher.logger.overloads(overload_rows(plan)):
                    self._add_cuts(overloads, removable=False)
                    continue
                self.searcher.incumbent.offer(plan)
                if self._is_fathomed():
                    return Outcome(Ending.PLAN)

            is_postponed = self._is_postponed()
            cuts = self._separate(view, skip=is_postponed)
            if not cuts:
                break
            self._run_heuristics(view, between_rounds=True)
            self._add_cuts(cuts, removable=True, view=view)

        self.link.collect()
        self._run_heuristics(view, between_rounds=False)
        if not self._is_fathomed():
            self.enumeration.narrow(solved, self.quantum.waiting_elsewhere)
        if self._is_fathomed():
            return Outcome(Ending.PRUNED)
        if self.enumeration.allows_mip(solved) and not self._skips_long_steps:
            return self._hand_back(solved.solution.routes, awaits_mip=True)
        if self._has_too_many_columns():
            return self._hand_back(self._best_columns(solved))._replace(needs_new_lp=True)
        if is_postponed:
            return self._hand_back(solved.solution.routes)
        return self._branch(view)

    # Column generation, which SCIP drives

    def price(self, farkas: bool) -> bool:
        """One round, by the LP's duals or by its Farkas ray. Returns whether its bound has fathomed the node early."""
        self._duals = None
        duals = self.lp.duals_within(self.node.lower, self.node.upper, farkas)
        if farkas:
            added = self.columns.price(duals, self.node.enumerated, lambda duals: None)
            if not added and duals.least is not None and duals.is_infeasible():
                self.searcher.logger.bounded(self.node.given, duals, math.inf)
                self._close_as_infeasible()
            return False

        is_pricing_dear = self.lp.master.network.most_visits > self.params.cuts.early_visits and duals.open.sum() > 1
        cuts_early = self.cut_loop.separates_early(bool(is_pricing_dear))
        asks_heuristics = self.columns.asks_heuristics(self.node.enumerated)
        solved = self._solved(duals) if cuts_early or asks_heuristics else None
        added = 0
        if solved and asks_heuristics:
            added = self.columns.add_proposed(NodeView(self.searcher, solved, self.prober), duals)
        if not added:
            added = self.columns.price(duals, self.node.enumerated, self._take_lagrangian_bound)
        if solved and cuts_early and added and not self._is_fathomed():
            with self.run.during("cuts"):
                view = NodeView(self.searcher, solved, self.prober)
                self._early_cuts = self.cut_loop.separate_early(view, solved.solution)
        if duals.least is None:
            return False
        if not added:
            self._duals = duals
        return bool(added) and self._is_fathomed()

    def add_early_cuts(self) -> None:
        """Add the cuts that were found during column generation. SCIP takes rows only just before an LP."""
        if self._early_cuts:
            self._add_cuts(self._early_cuts, removable=True)
            self._early_cuts = []

    def _solved(self, duals: Duals) -> Solved:
        return Solved(self.node, self.lp.solution(self.node.lower, self.node.upper), duals)

    # The node's bound

    def _is_fathomed(self) -> bool:
        return self.searcher.fathoms(self.node.bound)

    def _take_lagrangian_bound(self, duals: Duals) -> None:
        bound = duals.bound(self._most_leaders())
        if bound > self.node.bound:
            self.searcher.logger.bounded(self.node.given, duals, bound)
            self._raise_bound(bound)

    def _most_leaders(self) -> int | None:
        """The most leaders of a plan below the cutoff, where that sharpens the Lagrangian bound: on long days."""
        model = self.searcher.model
        p = model.problem.parameters
        applies = model.master.network.has_long_days and model.objective.is_plain and not self.searcher.logger.certifies
        if not applies or self.searcher.cutoff == math.inf or not p.leader_salary:
            return None
        return self.searcher.most_leaders()

    def _raise_bound(self, bound: float) -> None:
        if bound > self.node.bound:
            self.node.bound = bound
            self._tell_progress()

    def _tell_progress(self) -> None:
        """If the node is stopped from here on, it starts again with these cuts and its latest columns."""
        latest = self.lp.routes[max(len(self.lp.routes) - self.params.tree.kept_columns, 0) :]
        self.link.advanced(replace(self._as_it_stands(latest), rounds=self.node.rounds))

    def _close_as_infeasible(self) -> Outcome:
        """The node has no plan below the cutoff. Reduced-cost fixing may have taken those above it."""
        self._is_infeasible = True
        self._raise_bound(self.searcher.cutoff)
        return Outcome(Ending.INFEASIBLE)

    def _credit_gain(self) -> None:
        """Credit the rise of the bound to the last round of cuts, or to the branching that made the node."""
        given = self.node.given
        bound = min(self.node.bound, self.searcher.cutoff)
        if self.node.rounds > given.rounds:
            self.cut_loop.credit(bound)
        elif given.origin is not None and not given.is_resumed and not given.rounds:
            self.brancher.credit(given.origin, max(bound - given.bound, 0))
        if given.parent is None and not given.is_resumed:
            self.run.root_bound = min(self.node.bound, self.run.upper, self.run.cutoff)
            if not self.node.rounds:
                self.run.root_bound_before_cuts = self.run.root_bound

    # Cuts and heuristics

    def _separate(self, view: NodeView, skip: bool) -> list[Row]:
        with self.run.during("cuts"):
            cuts = [] if skip else self.cut_loop.separate(view, view.solved.solution)
            self.run.spend(separation_work(self.lp.master))
        return cuts

    def _add_cuts(self, cuts: list[Row], removable: bool, view: NodeView | None = None) -> None:
        with self.run.during("cuts"):
            self.lp.refresh()
            self.lp.add_rows(cuts, removable)
        by_plugin = dict(Counter(row.owner for row in cuts))
        self.cut_rounds.append(CutRound(self.node.bound, by_plugin, is_early=self._duals is None))
        self.node.rounds += 1
        self.run.counts.cuts += len(cuts)
        self._duals = None
        self._tell_progress()
        self.run.emit("cuts", view)

    def _run_heuristics(self, view: NodeView, between_rounds: bool) -> None:
        """Between rounds of cuts, only those run whose search beside the tree has ended."""
        heuristics = [] if self._skips_long_steps else self.searcher.manager.of("heuristic")
        with_news = self.searcher.tasks.with_news()
        if between_rounds and not self.params.cuts.heuristics_each_round:
            heuristics = [plugin for plugin in heuristics if plugin in with_news]
        run_heuristics(self.searcher, heuristics, view, self._is_fathomed)

    # The endings that leave open nodes

    def _is_postponed(self) -> bool:
        selection = Selection(self.params.tree, self.lp.master.size)
        least = self.quantum.least_elsewhere
        return self.quantum.may_postpone and selection.postpones(self.node.bound, least, self.searcher.cutoff)

    def _has_too_many_columns(self) -> bool:
        """Whether this is a root that needs a column clean-up.

        A row over the routes, such as a budget, has each pivot pass over all columns. Else idle ones cost little.
        """
        is_new_root = self.node.given.parent is None and not self.node.given.is_resumed
        is_crowded = len(self.lp.columns) >= self.params.tree.most_columns
        return is_new_root and is_crowded and any(row.terms for row in self.searcher.model.side_rows)

    def _best_columns(self, solved: Solved) -> Routes:
        """The columns in use, and those of least reduced cost."""
        routes = self.lp.routes
        excess = solved.duals.costs.of(routes) - solved.duals.threshold()[routes.base]
        cheapest = np.argsort(excess, kind="stable")[: self.params.tree.kept_columns]
        return Routes.join([solved.solution.routes, routes[np.sort(cheapest)]])

    def _as_it_stands(self, columns: Routes) -> OpenNode:
        """The node with its bound, its tightened variables and the rows of its LP."""
        node = self.node
        return replace(
            node.given, bound=node.bound, lower=node.lower, upper=node.upper, columns=columns,
            rows=self.lp.local_rows(), enumerated=node.enumerated, awaits_mip=False, tag=new_tag(),
        )  # fmt: skip

    def _hand_back(self, columns: Routes, awaits_mip: bool = False) -> Outcome:
        """Leave the node open, for the coordinator to take up again."""
        node = self._as_it_stands(columns)
        node = replace(node, is_resumed=True, rounds=self.node.rounds, awaits_mip=awaits_mip, tries=0)
        return Outcome(Ending.OPEN, (node,))

    def _branch(self, view: NodeView) -> Outcome:
        with self.run.during("branching"):
            candidates = self.brancher.candidates(view, view.solved)
            if not candidates:
                return Outcome(Ending.FAILED)
            with self.prober.at(view.solved):
                self.choice = Choice(candidates, self.brancher.scores(view, candidates), self.prober.probes)
            chosen = self.choice.best
            rule = self.brancher.rules[chosen.rule]
            self.searcher.claims.branched(rule, chosen, self.node.given)
            children = children_of(self._as_it_stands(view.solved.solution.routes), chosen, self.quantum.next_number)
            children = tuple(map(self._with_staff, children))
        self.searcher.logger.branched(self.node.given, chosen, children)
        if not children:
            return self._close_as_infeasible()
        rule.made += 1
        dive = children[0] if chosen.distances[0] < rule.plugin.dive_down_below else children[-1]
        return Outcome(Ending.BRANCHED, children, dive.number)

    def _with_staff(self, child: OpenNode) -> OpenNode:
        """The child with the range of its totals. Its bound is at least their salaries."""
        model = self.searcher.model
        assert child.origin is not None
        staff = narrowed_staff(child.staff, child.origin.rows, model.master)
        salaries = min(staff.least_salaries(model.problem.parameters), self.searcher.cutoff)
        counts = model.objective.is_plain and not self.searcher.logger.certifies
        return replace(child, staff=staff, bound=max(child.bound, salaries) if counts else child.bound)


def children_of(parent: OpenNode, disjunction: Disjunction, first_number: int) -> tuple[OpenNode, ...]:
    """A node for each child of the disjunction whose variables' bounds do not cross."""
    children: list[OpenNode] = []
    for k, rows in enumerate(disjunction.rows):
        bounds = narrowed(parent.lower, parent.upper, rows)
        if bounds.is_empty:
            continue
        child = replace(
            parent, number=first_number + len(children), parent=parent.number, depth=parent.depth + 1,
            origin=disjunction.origin(k), branchings=rows + parent.branchings, lower=bounds.lower, upper=bounds.upper,
            rows=parent.rows + tuple(LocalRow(row, False) for row in bounds.general), is_resumed=False, rounds=0,
            tries=0, tag=new_tag(),
        )  # fmt: skip
        children.append(child)
    return tuple(children)
