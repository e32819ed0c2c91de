"""The LP in which some rows are tried: facts of the model, over the sets of visits that some stops can get."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from bnp.certificate.checker import ON_ROUTES, Model, Number, Row, Term
from bnp.certificate.columns import Columns
from bnp.certificate.steps import Fact, ordered
from bnp.mip.growing import Entries, Growing, Optimum
from pricing.arrays import Floats, Ints, Mask

_PENALTY = 1e4
"""For each unit by which rows are broken. So the LP always has a solution, and duals."""
_NEW, _FEW = 40, 300
"""The most columns of a round, for each group of bases; and how few are all taken at once."""
_FAR = 1e6
"""The limit of a route term in the LP."""
_OF_A_STEP, _LEAST_GAP = 1e-4, 1e-7
"""The LP must miss the goal by this share of its step, and by this share of its largest factor."""


class Trial:
    """It maximises the left side of a `goal`. Each tally is a variable, which a row of its own ties to the routes."""

    def __init__(
        self, lp: Growing, model: Model, goal: Row, terms: Iterable[Term], facts: list[Fact],
        columns: Mapping[frozenset[int], Columns],
    ) -> None:  # fmt: skip
        """`terms` are those of the rows that may be imposed later. `columns` has the routes of each group of bases."""
        self.lp, self.model, self.goal, self.facts = lp, model, goal, facts
        self.place: dict[Term, int] = {}
        self._imposed: dict[object, int] = {}
        self._active: dict[int, Row] = {}
        self._columns: list[tuple[Ints, NDArray[np.float32], Mask]] = []
        """For each group, its rows, its routes' coefficients in them, and which of those are no columns yet."""
        self._missed = float(goal.least) / size_of(goal) - max(_OF_A_STEP * goal.step / size_of(goal), _LEAST_GAP)
        lp.clear()
        lp.columns(np.array([_PENALTY]), 0, np.inf)
        rows = [fact.row for fact in facts]
        named = dict.fromkeys([*(term for row in (goal, *rows) for term, _ in ordered(row.left)), *terms])
        self._declare([*named, *(model.leaders[i] for group in columns for i in sorted(group))])
        self._impose(rows, np.array([row.least / size_of(row) for row in rows], float))
        if columns:
            self._tie([term for term in named if term.kind == "tally"], columns)

    def _declare(self, terms: Iterable[Term]) -> None:
        new, gains = list(dict.fromkeys(terms)), dict(_shares(self.goal.left)[0])
        ends = np.array([self._limits(term) for term in new], float).reshape(-1, 2)
        cost = np.array([-gains.get(term, 0) for term in new], float)
        self.place.update(zip(new, self.lp.columns(cost, *ends.T).tolist()))

    def _limits(self, term: Term) -> tuple[Number | float, Number | float]:
        if term.kind in ON_ROUTES:
            return -_FAR if term.kind == "tally" else 0, _FAR
        return self.model.box.get(term, (0, 0))

    def _impose(self, rows: Sequence[Row], low: Floats) -> Ints:
        """Each may be broken, at the penalty."""
        cells = [(k, self.place[term], share) for k, row in enumerate(rows) for term, share in _shares(row.left)[0]]
        return self.lp.rows(low, np.inf, _entries([*cells, *((k, 0, 1) for k in range(len(rows)))]))

    def _tie(self, tallies: list[Term], columns: Mapping[frozenset[int], Columns]) -> None:
        count, days, leaders = len(tallies), self.model.district.days, self.model.leaders
        cells = [(k, self.place[term], -1) for k, term in enumerate(tallies)]
        cells += [(count + g, self.place[leaders[i]], days) for g, group in enumerate(columns) for i in group]
        high = np.append(np.zeros(count), np.full(len(columns), np.inf))
        ties = self.lp.rows(np.zeros(len(high)), high, _entries(cells))
        for g, (group, routes) in enumerate(columns.items()):
            base = min(group)
            own = [k for k, term in enumerate(tallies) if term.bases is None or base in term.bases]
            values = np.full((len(own) + 1, len(routes.visits)), -1, np.float32)
            for line, k in zip(values, own):
                line[:] = routes.counts(tallies[k])
            self._columns.append((ties[[*own, count + g]], values, np.ones(len(routes.visits), bool)))
            is_short = routes.visits.sum(axis=1) <= 1
            self._take(g, np.flatnonzero(is_short | (len(is_short) <= _FEW)))

    def _take(self, group: int, chosen: Ints) -> None:
        rows, values, waiting = self._columns[group]
        waiting[chosen] = False
        column, row = np.nonzero(block := values[:, chosen].T)
        self.lp.columns(np.zeros(len(chosen)), 0, np.inf, (column, rows[row], block[column, row].astype(float)))

    def _price(self, duals: Floats) -> bool:
        added = False
        for g, (rows, values, waiting) in enumerate(self._columns):
            gain = duals[rows].astype(np.float32) @ values
            if len(paying := np.flatnonzero((gain > 1e-6) & waiting)):
                self._take(g, paying[np.argsort(-gain[paying], kind="stable")[:_NEW]])
                added = True
        return added

    def solve(self, conditions: Sequence[Row]) -> tuple[Optimum | None, list[tuple[Fact, float]] | None]:
        """The optimum under these rows too; and if that falls short of the goal, the weights that show it."""
        active: dict[int, Row] = {}
        for row in conditions:
            if row.left not in self._imposed:
                self._imposed[row.left] = int(self._impose([row], np.array([-np.inf]))[0])
            if (k := self._imposed[row.left]) not in active or row.least > active[k].least:
                active[k] = row
        for k in self._active.keys() | active.keys():
            if self._active.get(k) is not active.get(k):
                self.lp.set_low(k, active[k].least / size_of(active[k]) if k in active else -np.inf)
        self._active = active
        while (best := self.lp.solve()) and -best.cost < self._missed:
            if not self._price(best.duals):
                duals = [*zip(self.facts, best.duals), *((Fact(row), best.duals[k]) for k, row in active.items())]
                duals.insert(0, (Fact(self.goal), 1.0))
                return best, [(fact, float(dual) / size_of(fact.row)) for fact, dual in duals if dual > 1e-9]
        return best, None


@lru_cache(4096)
def _shares(left: frozenset[tuple[Term, Number]]) -> tuple[list[tuple[Term, float]], float]:
    """The LP gets each row divided by its largest factor, which comes second."""
    size = max((abs(float(factor)) for _, factor in left), default=1)
    return [(term, factor / size) for term, factor in left], size


def size_of(row: Row) -> float:
    """Its largest factor."""
    return _shares(row.left)[1]


def _entries(cells: Sequence[tuple[int, int, object]]) -> Entries:
    line, place, value = np.array(cells, float).reshape(-1, 3).T
    order = np.lexsort((place, line))
    return line[order].astype(int), place[order].astype(int), value[order]
