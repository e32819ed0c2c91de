"""Branching: from what the rules propose to candidates, and from the scorer's scores to one of those."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from bnp.errors import PluginError, shown
from bnp.hosting.manager import ActivePlugin, blaming
from bnp.model.expression import Expr, in_season
from bnp.model.rows import Row, Rows
from bnp.model.solution import INTEGER
from bnp.node import near_miss
from bnp.node.active import Solved
from bnp.node.disjunction import Disjunction, Probe, of_children
from bnp.node.searcher import Searcher
from bnp.params.search import Branching
from bnp.plugins.candidate import Children
from bnp.plugins.views import Node
from bnp.tree.open_node import Origin
from pricing.arrays import Floats


class Choice(NamedTuple):
    """The candidates of a node, with their scores and with the probes that those rest on."""

    candidates: list[Disjunction]
    scores: Floats
    probes: Mapping[Disjunction, list[Probe]]

    @property
    def best(self) -> Disjunction:
        return self.candidates[int(self.scores.argmax())]


class Brancher:
    """It asks the branching rules by their priority, and the scorer."""

    def __init__(self, searcher: Searcher, params: Branching) -> None:
        self.searcher = searcher
        self.params = params
        self.master = searcher.model.master
        self.rules = {plugin.name: plugin for plugin in searcher.manager.of("branching_rule")}
        self._last_rule = next(plugin for plugin in self.rules.values() if plugin.is_last_rule)

    def candidates(self, view: Node, solved: Solved) -> list[Disjunction]:
        """The branching against a near miss, if there is one; else those of the highest priority that has any."""
        missed = self._against_near_miss(solved)
        if missed is not None and self.searcher.logger.allows(self._last_rule, missed, solved.node.given):
            return [missed]
        for level in self.searcher.manager.levels("branching_rule"):
            proposed = (self.proposed(plugin, season, solved) for plugin in level for season in view.seasons)
            distinct = {candidate.key: candidate for candidates in proposed for candidate in candidates}
            if distinct:
                return list(distinct.values())
        return []

    def scores(self, view: Node, candidates: list[Disjunction]) -> Floats:
        """The scorer's scores. Without a scorer, the most fractional candidate has the highest."""
        scorers = self.searcher.manager.of("scorer")
        if len(candidates) == 1 or not scorers:
            return np.array([min(candidate.distances, default=0) for candidate in candidates], float)
        scorer = scorers[0]
        given = scorer.call(view, tuple(candidates))
        with scorer.at_work():
            scores = np.array(list(given), float)
        if scores.shape != (len(candidates),) or np.isnan(scores).any():
            fault = f"it gave {shown(given)} for {len(candidates)} candidates, not a number each"
            raise PluginError(scorer.name, fault)
        scorer.made += 1
        return scores

    def credit(self, origin: Origin[Row], gain: float) -> None:
        """A child's first LP has raised its bound by so much."""
        self.searcher.experience.pseudo_costs.learn(origin, gain)
        if origin.rule in self.rules:  # a checkpoint may name a rule of an earlier release
            self.rules[origin.rule].bound_gained += gain / len(origin.distances)

    def _against_near_miss(self, solved: Solved) -> Disjunction | None:
        solution = solved.solution

        def of_last_rule(children: near_miss.Children) -> Disjunction:
            return of_children(self._last_rule.name, children, solution)

        if solution.is_integer():
            children = near_miss.without_plan(self.searcher, solution.rounded())
            missed = None if children is None else of_last_rule(children)
        else:
            breaches = map(of_last_rule, near_miss.without_breaches(self.searcher, solution))
            missed = next((candidate for candidate in breaches if min(candidate.distances, default=1) > 0.5), None)
        if missed is None:
            return None
        taken = {row.key for row in solved.node.given.branchings}
        traces = map(of_last_rule, near_miss.on_traces(solution, self.searcher.model.lp_tolerance))
        return next((trace for trace in traces if not any(row.key in taken for (row,) in trace.rows)), missed)

    def proposed(self, plugin: ActivePlugin, view: Node, solved: Solved) -> list[Disjunction]:
        """The proposals of a rule for one season whose children all cut off the LP solution, or some if it says so."""
        may_keep_solution = plugin.plugin.may_keep_solution
        if may_keep_solution and self.searcher.logger.certifies:  # such a branching raises no bound
            return []
        solution = solved.solution
        season = view.problem.season
        with self.searcher.asker.watch.over(plugin.name):
            proposals = list(islice(plugin.results(view, Expr, Children), self.params.most_candidates))
        if len(proposals) == self.params.most_candidates:
            self.searcher.run.skip("branching.most_candidates")

        found = []
        expressions = []
        with blaming(plugin.name):
            for proposal in proposals:
                if isinstance(proposal, Expr):
                    expressions.append((proposal, Row.of_expression(proposal, self.master, plugin.name, season)))
                else:
                    found.append(of_children(plugin.name, proposal.inequalities, solution, season))
        activities = Rows([row for _, row in expressions], self.master).activity(solution).tolist()
        for (expression, row), activity in zip(expressions, activities):
            found.append(_rounding(expression, row, activity - row.low, season))

        least = INTEGER if plugin.is_last_rule else self.params.least_distance
        judged = max if may_keep_solution else min
        usable = [candidate for candidate in found if judged(candidate.distances) > least]
        for candidate in usable:
            self.searcher.listener.branching(plugin, candidate, solved.node.given)
        return [candidate for candidate in usable if self.searcher.logger.allows(plugin, candidate, solved.node.given)]


def _rounding(expression: Expr, row: Row, value: float, season: str | None) -> Disjunction:
    """The disjunction that rounds an expression's value down and up. `row` says that the expression is 0."""
    below = math.floor(value)
    down = in_season(expression <= below, season)
    up = in_season(expression >= below + 1, season)
    down_row = replace(row, low=-math.inf, high=row.low + below, source=down)
    up_row = replace(row, low=row.low + below + 1, high=math.inf, source=up)
    distances = value - below, below + 1 - value
    return Disjunction(row.owner, ((down,), (up,)), distances, ((down_row,), (up_row,)), of_expression=True)
