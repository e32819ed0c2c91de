"""The convex hull of the plans, in coordinates that are sums of the oracle's."""

import math

import numpy as np

from bnp.model.solution import Solution
from bnp.polytope.oracle import Halfspace, Oracle
from pricing.arrays import Ints, Mask


class Empty(Exception):
    """The sign that a hull has no plan."""


class Hull:
    """A polytope whose points are plans. Each answer is proved by the oracle, which may raise Undecided."""

    def __init__(self, oracle: Oracle, table: Ints | None = None, face: Halfspace | None = None) -> None:
        """Row k of `table` gives coordinate k; by default they are the oracle's. `face` is in the oracle's."""
        self.oracle = oracle
        self._table = table
        self._face = face
        self.size = oracle.width if table is None else len(table)
        """The number of coordinates."""
        self._points = np.zeros((0, self.size), int)
        self._numbers: list[int] = []
        """Of each point, among the oracle's."""
        self._seen = 0

    def only(self, coordinates: Ints) -> "Hull":
        """The projection onto some rows of the table."""
        assert self._table is not None
        return Hull(self.oracle, self._table[coordinates], self._face)

    def face(self, valid: Halfspace) -> "Hull":
        """The plans in which a valid inequality is tight."""
        assert self._face is None
        return Hull(self.oracle, self._table, Halfspace(self._spread(valid.weights), valid.bound))

    @property
    def points(self) -> Ints:
        """A row for each plan that the oracle has given so far, for this hull or for another."""
        if self._seen < len(self.oracle.points):
            new = np.array(self.oracle.points[self._seen :])
            kept = np.arange(len(new))
            if self._face is not None:
                kept = np.flatnonzero(new @ self._face.weights == self._face.bound)
            self._numbers += (self._seen + kept).tolist()
            self._seen += len(new)
            projected = new[kept] if self._table is None else new[kept] @ self._table.T
            self._points = np.vstack([self._points, projected])
        return self._points

    @property
    def is_natural(self) -> Mask:
        """Which coordinates are plainly never negative."""
        is_natural: Mask = self.oracle.lower >= 0
        if self._table is not None:
            is_natural = ((self._table == 0) | ((self._table > 0) & is_natural)).all(axis=1)
        return is_natural

    def known_equations(self) -> list[Halfspace]:
        """Some equations that hold by the very rows of the MIP."""
        if self._table is not None:
            return []
        return [*self.oracle.equations(), *([] if self._face is None else [self._face])]

    def furthest_known(self, weights: Ints) -> Solution:
        """The plan with the greatest weighted sum, among those that the oracle has given."""
        best = int((self.points @ weights).argmax())
        return self.oracle.solutions[self._numbers[best]]

    def maximum(self, weights: Ints) -> int:
        """The greatest weighted sum of any plan. Raises Empty."""
        known = self.points @ weights
        self.oracle.search(self._spread(weights), known.max() if len(known) else -math.inf, self._face)
        if not len(self.points):
            raise Empty
        return int((self.points @ weights).max())

    def holds(self, inequality: Halfspace, seeks_furthest: bool = False) -> bool:
        """Whether every plan keeps the inequality. If not, `points` has one that breaks it."""
        weights, bound = inequality
        if (self.points @ weights > bound).any():
            return False
        return not self.oracle.search(self._spread(weights), bound, self._face, seeks_furthest)

    def always_at(self, bounds: Ints, signs: Ints) -> Mask:
        """The coordinates that equal their bound in every plan, among those with a sign: 1 for lower, -1 for upper."""
        while True:
            is_there: Mask = (signs != 0) & (self.points == bounds).all(axis=0)
            weights = signs * is_there
            if not is_there.any() or self.holds(Halfspace(weights, int(weights @ bounds)), seeks_furthest=True):
                return is_there

    def _spread(self, weights: Ints) -> Ints:
        """The same sum in the oracle's coordinates."""
        return weights if self._table is None else weights @ self._table
