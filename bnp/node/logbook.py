"""What a trace keeps of the solve of a node, in JSON's own types. A row is given as its text."""

import time
from collections import Counter
from typing import Any

import numpy as np

from bnp.io.documents import finite
from bnp.model.rows import RowKind
from bnp.model.solution import Solution
from bnp.node.branching import Choice
from bnp.node.node_view import NodeView
from bnp.node.searcher import Searcher
from bnp.node.steps import NodeSolver
from bnp.tree import route_lists
from bnp.tree.packing import text_for_show
from pricing.arrays import Floats

_VALUE_DIGITS, _GAIN_DIGITS = 10, 7
"""The decimals of an LP's primal and dual values, and of a candidate's distances and gains."""
_BEST_CANDIDATES = 8
"""So many candidates of the highest scores are kept, and any other that was probed."""


class Logbook:
    """It makes the log of each node that a searcher solves."""

    def __init__(self, searcher: Searcher) -> None:
        self._searcher = searcher

    def begin(self) -> None:
        """A node is about to be solved."""
        run = self._searcher.run
        self._started = time.perf_counter()
        self._work = run.meter.work
        self._columns = run.counts.columns
        self._skipped = run.counts.skipped.copy()

    def log(self, solver: NodeSolver) -> dict[str, Any]:
        """The log of the node that the solver has ended."""
        run = self._searcher.run
        log = {
            "seconds": round(time.perf_counter() - self._started, 4),
            "work": round(run.meter.work - self._work, 4),
            "columns": run.counts.columns - self._columns,
            "skipped": dict(run.counts.skipped.copy() - self._skipped),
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
        rows = duals.rows
        dual_values = duals.values.round(_VALUE_DIGITS)
        routing = RowKind.VISITS, RowKind.DAYS
        binding = [k for k in np.flatnonzero(dual_values).tolist() if rows.rows[k].kind not in routing]
        of_model = [k for k in binding if k < len(searcher.model.lp_rows)]
        with_duals = zip((rows.rows[k] for k in binding), dual_values[binding].tolist())
        return {
            "value": solution.objective,
            "bound": view.bound,
            "round": view.round,
            "lower_bound": searcher.run.lower,
            "objective": finite(searcher.run.upper),
            "search_work": round(searcher.run.work, 4),
            "staff": list(map(finite, node.given.staff)),
            "mip_depth": node.given.mip_depth,
            "bounds": self._changes(duals.lower, duals.upper),
            "branchings": list(map(text_for_show, node.given.branchings)),
            "fixed_rows": [text_for_show(row) for row, is_removable in view.lp_contents.rows if not is_removable],
            "cuts": [text_for_show(row) for row, is_removable in view.lp_contents.rows if is_removable],
            "enumerated": route_lists.name_of(node.given.enumerated),
            **_solution(solution),
            "visit_duals": dual_values[rows.of_kind(RowKind.VISITS)].tolist(),
            "day_duals": dual_values[rows.of_kind(RowKind.DAYS)].tolist(),
            "model_duals": [of_model, dual_values[of_model].tolist()],
            "tight": [[text_for_show(row), dual * row.scale] for row, dual in with_duals if row.source is not None],
        }

    def _narrowing(self, view: NodeView) -> dict[str, Any]:
        """What reduced-cost fixing and route enumeration have left of the node."""
        node, _, duals = view.solved
        routes = node.enumerated
        is_new = routes is not None and routes is not node.given.enumerated
        narrowed = {
            "bounds": self._changes(node.lower, node.upper, (duals.lower, duals.upper)),
            "enumerated": route_lists.name_of(routes),
            "routes": None if routes is None else len(routes),
        }
        lists = [route_lists.written(routes, node.given.enumerated)] if routes is not None and is_new else []
        return {"narrowed": narrowed, "lists": lists}

    def _changes(self, lower: Floats, upper: Floats, before: tuple[Floats, Floats] | None = None) -> list[list[Any]]:
        places, values = self._searcher.packer.changed_bounds(lower, upper, before)
        return [places.tolist(), _short(values)]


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
                "distances": _rounded(candidate.distances),
                "score": finite(scores[k]),
                "probes": [{"pricing_rounds": rounds, "gains": _rounded(gains)} for rounds, gains in probes],
            }
            kept.append(entry)
    return {"candidates": kept, "proposed": dict(Counter(candidate.rule for candidate in choice.candidates))}


def _solution(solution: Solution) -> dict[str, Any]:
    master = solution.master
    used = np.flatnonzero(solution.x)
    routes = []
    for problem in master.problem.seasons:
        week, amounts = solution.week(problem.season)
        routes.append([[*route, amount] for route, amount in zip(week, _short(amounts.round(_VALUE_DIGITS)))])
    return {
        "workers": _short(solution.y.round(_VALUE_DIGITS)),
        "leaders": _short(solution.w.round(_VALUE_DIGITS)),
        "covers": [
            master.hosts[used].tolist(),
            master.covered[used].tolist(),
            _short(solution.x[used].round(_VALUE_DIGITS)),
        ],
        "own": solution.own,
        "routes": routes,
    }


def _rounded(values: tuple[float, ...]) -> list[float]:
    return [round(value, _GAIN_DIGITS) for value in values]


def _short(values: Floats) -> list[float]:
    """An integer stands without its decimal point."""
    return [int(value) if value.is_integer() else value for value in values.astype(float).tolist()]
