"""What a trace keeps of the solve of a node, in JSON's own types and arrays. A row is given as its text."""

import time
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from bnp.io.documents import finite
from bnp.model.model import Model
from bnp.model.rows import RowKind
from bnp.model.solution import Solution
from bnp.node.branching import Choice
from bnp.node.duals import Duals
from bnp.node.node_view import NodeView
from bnp.node.searcher import Searcher
from bnp.node.steps import NodeSolver
from bnp.tree import route_lists
from bnp.tree.packing import text_for_show
from pricing.arrays import Ints

_VALUE_DIGITS = 10
"""The decimals of an LP's primal and dual values."""
_BEST_CANDIDATES = 8
"""So many candidates of the highest scores are kept, and any other that was probed."""


class _RoutingRows(NamedTuple):
    """The places of the rows for visits and for days, which are the same in every LP of a model."""

    model: Model
    visits: Ints
    days: Ints


class Logbook:
    """It makes the log of each node that a searcher solves."""

    def __init__(self, searcher: Searcher) -> None:
        self._searcher = searcher
        self._routing: _RoutingRows | None = None

    def begin(self) -> None:
        """A node is about to be solved."""
        run = self._searcher.run
        self._started = time.perf_counter()
        self._work = run.meter.work
        self._columns = run.counts.columns
        self._skipped = dict(run.counts.skipped)

    def log(self, solver: NodeSolver) -> dict[str, Any]:
        """The log of the node that the solver has ended."""
        run = self._searcher.run
        skipped = {cap: count - self._skipped.get(cap, 0) for cap, count in dict(run.counts.skipped).items()}
        log = {
            "seconds": round(time.perf_counter() - self._started, 4),
            "work": round(run.meter.work - self._work, 4),
            "columns": run.counts.columns - self._columns,
            "skipped": {cap: count for cap, count in skipped.items() if count},
            "rounds": [cut_round._asdict() for cut_round in solver.cut_rounds],
        }
        if solver.view is not None:
            log["lp"] = self._lp(solver.view)
            log |= self._narrowing(solver.view)
        if solver.choice is not None:
            log |= _candidates(solver.choice)
        return log

    def _lp(self, view: NodeView) -> dict[str, Any]:
        """The last LP that was priced to its end: what it takes to solve it again, and its solutions."""
        searcher = self._searcher
        node, solution, duals = view.solved
        return {
            "value": solution.objective,
            "bound": view.bound,
            "round": view.round,
            "lower_bound": searcher.run.lower,
            "objective": finite(searcher.run.upper),
            "search_work": round(searcher.run.work, 4),
            "staff": list(map(finite, node.given.staff)),
            "mip_depth": node.given.mip_depth,
            "bounds": searcher.packer.changed_bounds(duals.lower, duals.upper),
            "branchings": list(map(text_for_show, node.given.branchings)),
            "fixed_rows": [text_for_show(row) for row, is_removable in view.lp_contents.rows if not is_removable],
            "cuts": [text_for_show(row) for row, is_removable in view.lp_contents.rows if is_removable],
            "enumerated": route_lists.name_of(node.given.enumerated),
            **_solution(solution),
            **self._duals(duals),
        }

    def _duals(self, duals: Duals) -> dict[str, Any]:
        """Those of the routing rows in full, and the others where they are not 0."""
        model = self._searcher.model
        if self._routing is None or self._routing.model is not model:
            self._routing = _RoutingRows(model, duals.rows.of_kind(RowKind.VISITS), duals.rows.of_kind(RowKind.DAYS))
        _, visits, days = self._routing
        values = duals.values.round(_VALUE_DIGITS)
        routing = {"visit_duals": values[visits], "day_duals": values[days]}
        values[visits] = values[days] = 0
        (binding,) = values.nonzero()
        of_model = binding[binding < len(model.lp_rows)]
        with_duals = zip(map(duals.rows.rows.__getitem__, binding.tolist()), values[binding].tolist())
        tight = [[text_for_show(row), dual * row.scale] for row, dual in with_duals if row.source is not None]
        return routing | {"model_duals": [of_model, values[of_model]], "tight": tight}

    def _narrowing(self, view: NodeView) -> dict[str, Any]:
        """What reduced-cost fixing and route enumeration have left of the node."""
        node, _, duals = view.solved
        routes = node.enumerated
        name = route_lists.name_of(routes)
        lists = []
        if routes is not None and name != route_lists.name_of(node.given.enumerated):
            lists.append(route_lists.written(routes, node.given.enumerated))
        narrowed = {
            "bounds": self._searcher.packer.changed_bounds(node.lower, node.upper, (duals.lower, duals.upper)),
            "enumerated": name,
            "routes": None if routes is None else len(routes),
        }
        return {"narrowed": narrowed, "lists": lists}


def _candidates(choice: Choice) -> dict[str, Any]:
    """The candidates by their scores, so the chosen one is the first."""
    scores = choice.scores.tolist()
    kept = []
    for place, k in enumerate(np.argsort(-choice.scores, kind="stable").tolist()):
        candidate = choice.candidates[k]
        probes = choice.probes.get(candidate, ())
        if place < _BEST_CANDIDATES or probes:
            entry = {
                "rule": candidate.rule,
                "children": [list(map(text_for_show, child)) for child in candidate.rows],
                "distances": candidate.distances,
                "score": finite(scores[k]),
                "probes": [{"pricing_rounds": rounds, "gains": gains} for rounds, gains in probes],
            }
            kept.append(entry)
    return {"candidates": kept, "proposed": dict(Counter(candidate.rule for candidate in choice.candidates))}


def _solution(solution: Solution) -> dict[str, Any]:
    master = solution.master
    variables = solution.variables.round(_VALUE_DIGITS)
    shares = variables[master.x]
    (used,) = shares.nonzero()
    routes = []
    for problem in master.problem.seasons:
        week, amounts = solution.week(problem.season)
        routes.append([[*route, amount] for route, amount in zip(week, amounts.round(_VALUE_DIGITS).tolist())])
    return {
        "workers": variables[master.y],
        "leaders": variables[master.w],
        "covers": [master.hosts[used], master.covered[used], shares[used]],
        "own": solution.own,
        "routes": routes,
    }
