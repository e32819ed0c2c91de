"""The dimension of a hull, from the equations that all of its plans keep. The arithmetic is in integers of any size."""

import math
from typing import Any, NamedTuple

import numpy as np

from bnp.polytope.hull import Hull
from bnp.polytope.oracle import Halfspace
from bnp.verify.plans import Undecided
from pricing.arrays import Ints

Vector = np.ndarray[Any, np.dtype[Any]]
"""An array of Python's integers, which never overflow."""
_LARGEST = 1000
"""The largest weight of an equation that the oracle is asked to prove."""


class AffineHull(NamedTuple):
    """The smallest affine space that holds a polytope."""

    dimension: int
    equations: list[Halfspace]
    """Independent equations that define it."""


def affine_hull(hull: Hull, known: list[Halfspace] | None = None) -> AffineHull:
    """That of a hull with at least one plan. `known` are equations that need no proof. Raises Undecided.

    It keeps the equations that the plans so far satisfy. Each either holds for all plans, or gives a plan that raises
    the dimension.
    """
    hull.maximum(np.zeros(hull.size, int))
    origin = hull.points[0]
    may_stay_zero = (origin == 0) & hull.is_natural
    proved = _Echelon()
    for equation in [*(known or ()), *hull.known_equations()]:
        proved.add(equation.weights)
    unproved = proved.complement(hull.size)
    seen = 1
    while True:
        for point in hull.points[seen:]:
            unproved = _orthogonal(unproved, point - origin)
        seen = len(hull.points)
        if not unproved:
            equations = [_through(origin, weights) for weights in proved.rows.values()]
            return AffineHull(hull.size - len(equations), equations)
        # Coordinates that are never negative are all 0 if their sum is at most 0, so one MIP proves them all.
        sizes = [np.abs(weights).sum() for weights in unproved]
        zeros = [k for k, size in enumerate(sizes) if size == 1 and unproved[k][may_stay_zero].sum() == 1]
        group = zeros or [sizes.index(min(sizes))]
        weights = np.sum([unproved[k] for k in group], axis=0)
        if np.abs(weights).max() > _LARGEST:
            _look_along(hull, weights)
            continue
        equation = _through(origin, weights)
        if hull.holds(equation) and (zeros or hull.holds(equation.opposite())):
            for k in reversed(group):
                proved.add(unproved.pop(k))


def _look_along(hull: Hull, weights: Vector) -> None:
    """Find a new plan in about this direction or its opposite. An equation of such large weights is seldom true."""
    rounded = (weights * _LARGEST // np.abs(weights).max()).astype(int)
    for direction in (rounded, -rounded):
        if not hull.holds(Halfspace(direction, int((hull.points @ direction).max())), seeks_furthest=True):
            return
    raise Undecided


def _through(origin: Ints, weights: Vector) -> Halfspace:
    small = weights.astype(int)
    return Halfspace(small, int(small @ origin))


def _orthogonal(basis: list[Vector], step: Ints) -> list[Vector]:
    """A basis of those combinations of the vectors that are orthogonal to a step."""
    (moved,) = step.nonzero()
    exact = step[moved].astype(object)
    products = [vector[moved] @ exact if len(moved) else 0 for vector in basis]
    broken = [k for k, product in enumerate(products) if product]
    if not broken:
        return basis
    pivot = min(broken, key=lambda k: (abs(products[k]), np.count_nonzero(basis[k])))
    return [
        _eliminated(vector, product, basis[pivot], products[pivot])
        for k, (vector, product) in enumerate(zip(basis, products))
        if k != pivot
    ]


def _eliminated(vector: Vector, amount: int, pivot: Vector, pivot_amount: int) -> Vector:
    """The least integer combination of two vectors in which their amounts cancel."""
    if not amount:
        return vector
    combined = vector * abs(pivot_amount) - pivot * (amount if pivot_amount > 0 else -amount)
    return combined // (math.gcd(*combined) or 1)  # type: ignore[no-any-return]


class _Echelon:
    """Independent vectors. Each has a leading coordinate, at which all later ones are 0."""

    def __init__(self) -> None:
        self.rows: dict[int, Vector] = {}

    def add(self, weights: Ints | Vector) -> None:
        """Add a vector, unless it depends on the others."""
        vector = weights.astype(object)
        for leading, row in self.rows.items():
            vector = _eliminated(vector, vector[leading], row, row[leading])
        (used,) = vector.nonzero()
        if len(used):
            self.rows[int(min(used, key=lambda k: abs(vector[k])))] = vector

    def complement(self, size: int) -> list[Vector]:
        """The unit vectors that complete these to a basis."""
        return [unit for k, unit in enumerate(np.eye(size, dtype=int).astype(object)) if k not in self.rows]
