"""The root of a large instance prices many times more columns than its tree needs."""

import numpy as np

from bnp.model.rows import Row
from bnp.search.lp import Handle, Lp
from bnp.search.tree import Solved
from pricing.routes import Routes

_CROWDED, _KEPT = 10_000, 3000
"""From so many columns, the LP keeps so many."""


def is_crowded(lp: Lp, side_rows: list[Row]) -> bool:
    """A row over the routes, such as a budget, has each pivot pass over all columns. Else idle ones cost little."""
    return len(lp.columns) >= _CROWDED and any(row.terms for row in side_rows)


class Shedding(Exception):
    """SCIP lets go of no column, so this ends its run. The next one begins with all rows, and the cheapest columns."""

    def __init__(self, lp: Lp, solved: Solved) -> None:
        _, solution, duals = solved
        lp.refresh()
        self.rows = {removable: lp.active(removable) for removable in (False, True)}
        excess = duals.costs.of(lp.routes) - duals.threshold()[lp.routes.base]
        self.routes = Routes.join([solution.routes, lp.routes[np.sort(np.argsort(excess, kind="stable")[:_KEPT])]])

    def restore(self, lp: Lp) -> list[Handle]:
        return [handle for removable, rows in self.rows.items() for handle in lp.add_rows(rows, removable)]
