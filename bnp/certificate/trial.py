"""The LP in which some rows are tried: the model within a few areas, over the sets of visits that stay there."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from bnp.certificate.checker import VARIABLES, Model, Number, Row, Term
from bnp.certificate.steps import Fact, ordered
from bnp.mip.growing import Entries, Growing, Optimum
from pricing.arrays import Floats, Ints, Mask

_PENALTY = 1e4
"""For each unit by which rows are broken. So the LP always has a solution, and duals."""
_NEW, _FEW = 40, 300
"""The most columns of a round, for each group of bases; and how few are all taken at once."""
_FAR = 1e6


class Trial:
    """It maximises the left side of a `goal`. Each tally is a variable, which a row of its own ties to the routes."""

    def __init__(
        self, lp: Growing, model: Model, goal: Row, others: Sequence[Row], facts: list[Fact],
        kinds: Callable[[frozenset[int]], Ints],
    ) -> None:  # fmt: skip
        """`others` are the rows that may be imposed with bases of their own. `kinds` has what some bases can visit."""
        self.lp, self.model, self.goal, self.facts = lp, model, goal, facts
        self.place: dict[Term, int] = {}
        self._imposed: dict[object, int] = {}
        self._active: dict[int, Row] = {}
        lp.clear()
        lp.columns(np.array([_PENALTY]), 0, np.inf)
        rows = [fact.row for fact in facts]
        named = dict.fromkeys(term for row in (goal, *others, *rows) for term, _ in ordered(row.left))
        self._tallies = [term for term in named if term[0] == "tally"]
        self._groups = _groups(self._tallies, model.district.size)
        self._declare([*named, *(("leaders", i) for group in self._groups for i in group)])
        self._impose(rows, np.array([row.least / _size(row) for row in rows], float))
        if self._groups:
            self._tie(kinds)

    def _declare(self, terms: Iterable[Term]) -> None:
        new, gains = [term for term in dict.fromkeys(terms) if term not in self.place], dict(self.goal.left)
        ends = np.array([self.model.box.get(t, (0, 0)) if t[0] in VARIABLES else (-_FAR, _FAR) for t in new], float)
        cost = np.array([-gains.get(term, 0) for term in new], float)
        self.place.update(zip(new, self.lp.columns(cost, *ends.reshape(-1, 2).T).tolist()))

    def _impose(self, rows: Sequence[Row], low: Floats) -> Ints:
        """Each may be broken, at the penalty."""
        cells = [(k, self.place[term], share) for k, row in enumerate(rows) for term, share in _shares(row.left)[0]]
        return self.lp.rows(low, np.inf, _entries([*cells, *((k, 0, 1) for k in range(len(rows)))]))

    def _tie(self, kinds: Callable[[frozenset[int]], Ints]) -> None:
        count, days, routes = len(self._tallies), self.model.district.days, self.model.routes
        cells = [(k, self.place[term], -1) for k, term in enumerate(self._tallies)]
        cells += [(count + g, self.place["leaders", i], days) for g, group in enumerate(self._groups) for i in group]
        high = np.append(np.zeros(count), np.full(len(self._groups), np.inf))
        self._ties = self.lp.rows(np.zeros(len(high)), high, _entries(cells))
        self._columns: list[tuple[Ints, NDArray[np.float32], Mask]] = []
        """For each group, its rows, its routes' coefficients in them, and which of those are no columns yet."""
        for g, group in enumerate(self._groups):
            theirs, base = kinds(group), min(group)
            own = [k for k, term in enumerate(self._tallies) if term[1] is None or base in term[1]]
            values = np.full((len(own) + 1, len(theirs)), -1, np.float32)
            for line, k in zip(values, own):
                line[:] = routes.tallies(*self._tallies[k][2:])[theirs]
            self._columns.append((self._ties[[*own, count + g]], values, np.ones(len(theirs), bool)))
            short = (routes.kinds[:, theirs] < routes.size).sum(axis=0) <= 1
            self._take(g, np.flatnonzero(short | (len(theirs) <= _FEW)))

    def _take(self, group: int, chosen: Ints) -> None:
        rows, values, waiting = self._columns[group]
        waiting[chosen] = False
        column, row = np.nonzero(block := values[:, chosen].T)
        self.lp.columns(np.zeros(len(chosen)), 0, np.inf, (column, rows[row], block[column, row].astype(float)))

    def _price(self, duals: Floats) -> bool:
        added = False
        for g, (rows, values, waiting) in enumerate(self._columns if self._groups else ()):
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
                self.lp.set_low(k, active[k].least / _size(active[k]) if k in active else -np.inf)
        self._active = active
        while (best := self.lp.solve()) and -best.cost < self.goal.least - 1e-4 * (self.goal.step or 1):
            if not self._price(best.duals):
                duals = [*zip(self.facts, best.duals), *((Fact(row), best.duals[k]) for k, row in active.items())]
                weighted = [(fact, float(dual) / _size(fact.row)) for fact, dual in duals if dual > 1e-9]
                return best, [(Fact(self.goal), 1.0), *weighted]
        return best, None


@lru_cache(4096)
def _shares(left: frozenset[tuple[Term, Number]]) -> tuple[list[tuple[Term, float]], float]:
    """The LP gets each row divided by its largest factor, which comes second."""
    size = max((abs(float(factor)) for _, factor in left), default=1)
    return [(term, factor / size) for term, factor in left], size


def _size(row: Row) -> float:
    return _shares(row.left)[1]


def _groups(tallies: list[Term], size: int) -> list[frozenset[int]]:
    """The bases that no tally tells apart."""
    sets, groups = {term[1] for term in tallies} - {None}, defaultdict(list)
    for base in range(size if tallies else 0):
        groups[tuple(base in bases for bases in sets)].append(base)
    return list(map(frozenset, groups.values()))


def _entries(cells: Sequence[tuple[int, int, object]]) -> Entries:
    line, place, value = np.array(cells, float).reshape(-1, 3).T
    order = np.lexsort((place, line))
    return line[order].astype(int), place[order].astype(int), value[order]
