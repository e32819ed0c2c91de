"""The lifting of a valid inequality towards a facet."""

from typing import NamedTuple

import numpy as np

from bnp.params.discovery import Discovering
from bnp.polytope.dimension import affine_hull
from bnp.polytope.hull import Hull
from bnp.polytope.oracle import Halfspace
from bnp.polytope.tilting import furthest_tilt, tilted
from pricing.arrays import Floats, Ints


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


def tilted_to_a_facet(hull: Hull, valid: Halfspace, solutions: Floats, params: Discovering) -> Halfspace:
    """An inequality in the same terms with a wider face, as far as its coefficients stay small.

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
        usable = [each for each in new if _is_usable(each, solutions[:, used], params)]
        if not usable:
            break
        own = min(usable, key=lambda each: np.abs(each.weights).sum())
    weights = np.zeros(hull.size, int)
    weights[used] = own.weights
    return Halfspace(weights, own.bound)


def lifted(hull: Hull, valid: Halfspace, solutions: Floats, params: Discovering) -> Halfspace:
    """The inequality with a few more terms, by sequential lifting in the order of the coordinates.

    A term is lifted from its least or its greatest value, if it has that value wherever the inequality is tight.
    """
    terms_left = params.lifted_terms
    tries_left = params.lifting_tries
    for term in np.flatnonzero(valid.weights == 0).tolist():
        for sign in (1, -1):
            weights = np.zeros(hull.size, int)
            weights[term] = sign
            if terms_left and tries_left and _may_lift(hull, valid, weights, solutions):
                tries_left -= 1
                direction = Halfspace(weights, -hull.maximum(-weights))
                times = min(int(furthest_tilt(hull, valid, direction) or 0), params.largest_coefficient)
                if times:
                    valid = Halfspace(valid.weights + times * weights, valid.bound + times * direction.bound).reduced()
                    terms_left -= 1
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


def _is_usable(inequality: Halfspace, solutions: Floats, params: Discovering) -> bool:
    weights, bound = inequality
    is_small = np.abs(weights).max() <= params.largest_coefficient
    return bool(is_small and (solutions @ weights).min() >= bound + params.violation)
