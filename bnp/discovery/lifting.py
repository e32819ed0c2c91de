"""The lifting of a valid inequality towards a facet."""

from typing import NamedTuple

import numpy as np

from bnp.discovery.separation import LEAST_VIOLATION
from bnp.polytope.dimension import affine_hull
from bnp.polytope.hull import Hull
from bnp.polytope.oracle import Halfspace
from bnp.polytope.tilting import furthest_tilt, tilted
from pricing.arrays import Floats, Ints

_MOST_TRIES = 20
"""So many terms get a MIP for their lifting."""


class Dimensions(NamedTuple):
    """The dimensions of an inequality's face and of the polytope, both projected onto the inequality's terms."""

    face: int
    polytope: int


def dimensions(hull: Hull, valid: Halfspace) -> Dimensions:
    used = np.flatnonzero(valid.weights)
    projection = hull.only(used)
    whole = affine_hull(projection)
    face = affine_hull(projection.face(Halfspace(valid.weights[used], valid.bound)), whole.equations)
    return Dimensions(face.dimension, whole.dimension)


def tilted_to_a_facet(hull: Hull, valid: Halfspace, solutions: Floats, largest: int) -> Halfspace:
    """An inequality in the same terms with a wider face, as far as its coefficients stay within `largest`.

    A face that is no facet lies in two wider ones, and at least one of those cuts off each solution.
    """
    used = np.flatnonzero(valid.weights)
    projection = hull.only(used)
    own = Halfspace(valid.weights[used], valid.bound)
    equations = affine_hull(projection).equations
    seen = set()
    while True:
        seen.add(own.weights.tobytes())
        face = affine_hull(projection.face(own), [*equations, own])
        wider = []
        for equation in face.equations[len(equations) + 1 :]:
            for direction in (equation, equation.opposite()):
                step = furthest_tilt(projection, own, direction)
                wider.append(direction.reduced() if step is None else tilted(own, direction, step))
        new = [each for each in wider if each.weights.tobytes() not in seen]
        usable = [each for each in new if _is_usable(each, solutions[:, used], largest)]
        if not usable:
            break
        own = min(usable, key=lambda each: np.abs(each.weights).sum())
    weights = np.zeros(hull.size, int)
    weights[used] = own.weights
    return Halfspace(weights, own.bound)


def lifted(hull: Hull, valid: Halfspace, solutions: Floats, most_terms: int, largest: int) -> Halfspace:
    """The inequality with up to `most_terms` more, by sequential lifting in the order of the coordinates.

    A term is lifted from its least or its greatest value, if it has that value wherever the inequality is tight.
    """
    tries = 0
    for term in np.flatnonzero(valid.weights == 0).tolist():
        for sign in (1, -1):
            weights = np.zeros(hull.size, int)
            weights[term] = sign
            if most_terms and tries < _MOST_TRIES and _may_lift(hull, valid, weights, solutions):
                tries += 1
                direction = Halfspace(weights, -hull.maximum(-weights))
                times = min(int(furthest_tilt(hull, valid, direction) or 0), largest)
                if times:
                    valid = Halfspace(valid.weights + times * weights, valid.bound + times * direction.bound).reduced()
                    most_terms -= 1
    return valid


def _may_lift(hull: Hull, valid: Halfspace, weights: Ints, solutions: Floats) -> bool:
    """Whether each known plan has the slack to pay for its rise above the term's least value, and some rise.

    No solution may lie below that value, or the lifted inequality would cut it off by less.
    """
    (term,) = np.flatnonzero(weights)
    values = hull.points[:, term] * weights[term]
    rise = values - values.min()
    used = np.flatnonzero(valid.weights)
    slack = valid.bound - hull.points[:, used] @ valid.weights[used]
    is_in_range = (solutions[:, term] * weights[term]).min() > values.min() - 1e-6
    return bool(is_in_range and rise.any() and (rise <= slack).all())


def _is_usable(inequality: Halfspace, solutions: Floats, largest: int) -> bool:
    weights, bound = inequality
    return bool(np.abs(weights).max() <= largest and (solutions @ weights).min() >= bound + LEAST_VIOLATION)
