"""From the candidates that rules propose to the children of a node."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np
from pyscipopt import SCIP_LPSOLSTAT

from bnp.errors import PluginError, shown
from bnp.model.exclusion import as_whole, without
from bnp.model.expression import Expr, Inequality, leaders, workers
from bnp.model.formulation import cost_row
from bnp.model.rows import TOLERANCE, Row, Rows
from bnp.model.solution import NEARLY_WHOLE, WHOLE
from bnp.plugins.candidate import Candidate, Children
from bnp.plugins.host import LAST_RULE, Active, blaming
from bnp.plugins.node import Node
from bnp.search.history import History
from bnp.search.tree import Record
from pricing.arrays import Floats

if TYPE_CHECKING:
    from bnp.search.engine import Engine

_MOST_CANDIDATES = 10_000
_PROBE_ITERATIONS = 100
_EXCLUDED = 1e-4
"""A child must move the LP solution at least this far, unless the last rule made it."""


class Brancher:
    def __init__(self, engine: "Engine") -> None:
        self.engine, self.context = engine, engine.context
        self.history = History()
        self.rules = {plugin.name: plugin for plugin in self.context.host.of("branching_rule")}

    def candidates(self, node: Node) -> list[Candidate]:
        """Those of the highest priority that has any."""
        if (missed := self._near_miss(node)) is not None:
            return [self._off_trace(node) or missed]
        for level in self.context.host.levels("branching_rule"):
            if found := {c._key: c for plugin in level for c in self._proposed(plugin, node)}:
                return list(found.values())
        return []

    def _near_miss(self, node: Node) -> Candidate | None:
        """Rule out what is whole, or nearly so, and yet breaks a side constraint or is no better than the best plan."""
        context, problem, solution = self.context, node.problem, node._solution
        if solution.is_whole():
            whole = solution.rounded()
            broken = Rows(context.side_rows, problem).first_broken(whole) or cost_row(problem, context.cutoff)
            return self._explicit(LAST_RULE, tuple(without(whole, broken)), node)
        for row in context.side_rows:
            if (mix := as_whole(solution, row)) is not None and Rows([row], problem).first_broken(mix):
                candidate = self._explicit(LAST_RULE, tuple(without(mix, row)), node)
                if min(candidate.distances, default=1) > 0.5:
                    return candidate
        return None

    def _off_trace(self, node: Node) -> Candidate | None:
        """The LP meets a side constraint with a trace of another plan. Where that shows in the staff, split it off."""
        size, solution = node.problem.size, node._solution
        taken = {row.key for row in node._record.path()}
        staff = [(workers(), solution.y.sum()), (leaders(), solution.w.sum())]
        staff += [*zip(map(leaders, range(size)), solution.w), *zip(map(workers, range(size)), solution.y)]
        for count, value in staff:
            if 10 * self.engine.overlooked < abs(value - round(value)) <= NEARLY_WHOLE:
                split = self._explicit(LAST_RULE, ((count <= math.floor(value),), (count >= math.ceil(value),)), node)
                if not any(row.key in taken for (row,) in split._rows):
                    return split
        return None

    def choose(self, node: Node, candidates: list[Candidate]) -> Candidate:
        scorers = self.context.host.of("scorer")
        if len(candidates) == 1 or not scorers:
            return max(candidates, key=lambda candidate: min(candidate.distances, default=0))
        given = scorers[0].call(node, tuple(candidates))
        with scorers[0].at_work():
            scores = np.array(list(given), float)
        if scores.shape != (len(candidates),) or np.isnan(scores).any():
            raise PluginError(
                scorers[0].name, f"it gave {shown(given)} for {len(candidates)} candidates, not a number each"
            )
        scorers[0].made += 1
        return candidates[int(scores.argmax())]

    def _proposed(self, plugin: Active, node: Node) -> list[Candidate]:
        problem, least = node.problem, WHOLE if plugin.name == LAST_RULE else _EXCLUDED
        expressions, found = [], []
        with self.context.watch.over(plugin.name):
            proposals = list(islice(plugin.results(node, Expr, Children), _MOST_CANDIDATES))
        for proposal in proposals:
            with blaming(plugin.name):
                if isinstance(proposal, Expr):
                    expressions.append((proposal, Row.of_expression(proposal, problem, plugin.name)))
                else:
                    found.append(self._explicit(plugin.name, proposal.inequalities, node))
        activities = Rows([row for _, row in expressions], problem).activity(node._solution).tolist()
        for (expression, row), activity in zip(expressions, activities):
            value = activity - row.low
            below = math.floor(value)
            down, up = expression <= below, expression >= below + 1
            split = (
                (replace(row, low=-math.inf, high=down.bound, source=down),),
                (replace(row, low=up.bound, high=math.inf, source=up),),
            )
            found.append(Candidate(plugin.name, ((down,), (up,)), (value - below, below + 1 - value), split, True))
        usable = [candidate for candidate in found if min(candidate.distances) > least]
        for candidate in usable:
            self.context.audit.branching(plugin, candidate, node._record)
        return usable

    def _explicit(self, rule: str, children: tuple[tuple[Inequality, ...], ...], node: Node) -> Candidate:
        rows = tuple(tuple(Row.of(inequality, node.problem, rule) for inequality in child) for child in children)
        moved = tuple(float(Rows(child, node.problem).violation(node._solution).max(initial=0)) for child in rows)
        return Candidate(rule, children, moved, rows, False)

    def hold(self, candidate: Candidate, record: Record) -> None:
        """Stop if the best plan lies in this node but in none of its children."""
        best, problem, plugin = self.context.best, self.context.problem, self.rules[candidate.rule]
        if best is None or plugin.built_in or not plugin.keeps_every_plan:
            return
        in_a_child = not all(Rows(rows, problem).first_broken(best) for rows in candidate._rows)
        if not in_a_child and not Rows(record.path(), problem).first_broken(best):
            raise PluginError(
                plugin.name,
                f"its branching {' | '.join(map(repr, candidate.children))} loses the best plan, which passes the "
                f"checker and is in none of the children.\n{best.describe()}",
            )

    def probe(self, node: Node, candidate: Candidate, pricing_rounds: int) -> tuple[float, ...]:
        """Estimates only: nothing is pruned by them."""
        engine, model, gains = self.engine, self.engine.model, []
        if engine.scoring is not node:
            raise RuntimeError("node.probe() works only while a scorer is being asked about that node")
        self.context.run.checkpoint()
        here, record = node._solution.cost, node._record
        room = max(self.context.cutoff - here, 1e-6) if self.context.best else 1 + abs(here)
        if not model.inProbing():
            model.startProbing()
        for child, rows in enumerate(candidate._rows):
            lower, upper, general = narrowed(node._duals.lower, node._duals.upper, rows)
            gain = room
            if (lower <= upper).all():
                model.newProbingNode()
                for k in np.flatnonzero(lower > node._duals.lower):
                    model.chgVarLbProbing(engine.lp.variables[k], lower[k])
                for k in np.flatnonzero(upper < node._duals.upper):
                    model.chgVarUbProbing(engine.lp.variables[k], upper[k])
                engine.probed = replace(record, lower=lower, upper=upper, added=general, handles=[])
                with engine.lp.trial():
                    failed, _ = (
                        model.solveProbingLPWithPricing(maxpricerounds=pricing_rounds)
                        if pricing_rounds > 0
                        else model.solveProbingLP(_PROBE_ITERATIONS)
                    )
                    if failed or model.getLPSolstat() != SCIP_LPSOLSTAT.INFEASIBLE:
                        gain = 0.0 if failed else min(max(model.getLPObjVal() - here, 0.0), room)
                    model.backtrackProbing(0)
                engine.probed = None
                if engine.guard.failure is not None:
                    raise engine.guard.failure
            self.history.learn(candidate, child, gain)
            gains.append(gain)
        return tuple(gains)


def narrowed(lower: Floats, upper: Floats, rows: Sequence[Row]) -> tuple[Floats, Floats, tuple[Row, ...]]:
    """Turn rows into limits of variables where that says the same. Returns the limits and the rows that remain."""
    lower, upper, general = lower.copy(), upper.copy(), []
    for row in rows:
        k, factor = row.variables, row.coefficients
        if not row.terms and len(k) == 1:
            low, high = sorted((row.low / factor[0], row.high / factor[0]))
            lower[k] = np.maximum(lower[k], np.ceil(low - TOLERANCE))
            upper[k] = np.minimum(upper[k], np.floor(high + TOLERANCE))
        elif not row.terms and len(k) and (factor > 0).all() and row.low <= row.high == factor @ lower[k]:
            upper[k] = np.minimum(upper[k], lower[k])
        else:
            general.append(row)
    return lower, upper, tuple(general)
