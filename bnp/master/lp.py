"""The LP inside SCIP: its variables, columns and rows.

Every row is a local, modifiable row of ours; SCIP holds no constraint and no integrality. A row learns of columns
that were priced elsewhere in the tree when it is next in the LP.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyscipopt import Model

from bnp.mip.scip import side
from bnp.model.problem import Problem
from bnp.model.rows import Row, Rows
from bnp.model.solution import Solution, variable_costs, variable_limits
from pricing.arrays import Floats
from pricing.routes import Routes


@dataclass(eq=False)
class Handle:
    row: Row
    scip: Any
    columns: int
    """The row has the coefficients of this many columns."""


class Lp:
    def __init__(self, model: Model, problem: Problem) -> None:
        self.model, self.problem = model, problem
        limits = zip(variable_costs(problem).tolist(), variable_limits(problem).tolist())
        self.variables = [model.addVar(f"v{k}", "C", 0.0, limit, cost) for k, (cost, limit) in enumerate(limits)]
        self.columns: list[Any] = []
        self.routes = Routes.of([], problem._network)
        self._keys: set[tuple[int, ...]] = set()
        self._handles: dict[int, Handle] = {}
        self._order: list[int] = []
        self._active: list[Handle] = []
        self._rows = Rows([], problem)

    def transform(self) -> None:
        self.variables = [self.model.getTransformedVar(variable) for variable in self.variables]

    def active(self) -> list[Handle]:
        """The rows that are in the LP now."""
        order = list(map(hash, self.model.getLPRowsData()))
        if order != self._order:
            self._order, self._active = order, [self._handles[key] for key in order]
            self._rows = Rows([handle.row for handle in self._active], self.problem)
        return self._active

    def rows(self) -> Rows:
        self.active()
        return self._rows

    def duals(self, farkas: bool) -> Floats:
        return np.array([h.scip.getDualfarkas() if farkas else h.scip.getDualsol() for h in self.active()])

    def solution(self) -> Solution:
        amounts = np.array([column.getLPSol() for column in self.columns])
        used = np.flatnonzero(amounts > 1e-9)
        values = np.array([variable.getLPSol() for variable in self.variables])
        return Solution(self.problem, np.where(values > 1e-9, values, 0.0), self.routes[used], amounts[used])

    def add_rows(self, rows: Sequence[Row], removable: bool) -> list[Handle]:
        """Add rows to the current node and its subtree. Release each when that subtree is done."""
        model, handles = self.model, []
        for row in rows:
            scip = model.createEmptyRowUnspec("r", side(row.low), side(row.high), True, True, removable)
            model.cacheRowExtensions(scip)
            for k, coefficient in zip(row.variables.tolist(), row.coefficients.tolist()):
                model.addVarToRow(scip, self.variables[k], coefficient)
            handles.append(Handle(row, scip, 0))
            self._handles[hash(scip)] = handles[-1]
        self._fill(handles, Rows(rows, self.problem), 0)
        for handle in handles:
            model.flushRowExtensions(handle.scip)
            model.addCut(handle.scip, forcecut=True)
        return handles

    def release(self, handles: Iterable[Handle] | None = None) -> None:
        for handle in list(self._handles.values()) if handles is None else handles:
            del self._handles[hash(handle.scip)]
            self.model.releaseRow(handle.scip)
        self._order = []  # a later row may get the address of one of these

    def catch_up(self) -> None:
        behind = defaultdict(list)
        for handle in self.active():
            if handle.columns < len(self.columns) and handle.row.terms:
                behind[handle.columns].append(handle)
        for first, handles in behind.items():
            self._fill(handles, Rows([handle.row for handle in handles], self.problem), first)

    def add_columns(self, routes: Routes) -> int:
        """Add the routes that are no columns yet, and say how many that were."""
        fresh = {key: k for k, key in enumerate(routes.keys()) if key not in self._keys}
        if fresh:
            first, routes = len(self.columns), routes[list(fresh.values())]
            self._keys.update(fresh)
            self.routes = Routes.join([self.routes, routes])
            for cost in (self.problem.parameters.cost_per_km * routes.km).tolist():
                self.columns.append(self.model.addVar("r", "C", 0.0, None, cost, pricedVar=True))
            self._fill(self.active(), self._rows, first)
        return len(fresh)

    def _fill(self, handles: list[Handle], rows: Rows, first: int) -> None:
        route, row, value = rows.entries(self.routes[first:])
        add, columns, scip = self.model.addVarToRow, self.columns, [handle.scip for handle in handles]
        if len(rows.term_row) and (np.diff(rows.term_row) == 0).any():
            cells, at = np.unique(route * len(rows) + row, return_inverse=True)
            (route, row), value = np.divmod(cells, len(rows)), np.bincount(at, value, len(cells))
        for k, r, coefficient in zip((route + first).tolist(), row.tolist(), value.tolist()):
            add(scip[r], columns[k], coefficient)
        for handle in handles:
            handle.columns = len(columns)
