"""The rotation of a valid inequality about a ridge, until it meets another plan."""

from fractions import Fraction

from bnp.polytope.hull import Hull
from bnp.polytope.oracle import Halfspace


def furthest_tilt(hull: Hull, valid: Halfspace, direction: Halfspace) -> Fraction | None:
    """The greatest t for which `valid + t * direction` holds for all plans; None if `direction` itself does.

    Each step takes the least ratio among the known plans, and asks the oracle for a plan that breaks the result.
    """
    if hull.holds(direction):
        return None
    while True:
        slack = valid.bound - hull.points @ valid.weights
        excess = hull.points @ direction.weights - direction.bound
        pairs = set(zip(slack[excess > 0].tolist(), excess[excess > 0].tolist()))
        step = min(Fraction(*pair) for pair in pairs)
        if not step or hull.holds(tilted(valid, direction, step), seeks_furthest=True):
            return step


def tilted(valid: Halfspace, direction: Halfspace, step: Fraction) -> Halfspace:
    """`valid + step * direction`, in the least integers."""
    times, over = step.as_integer_ratio()
    weights = over * valid.weights + times * direction.weights
    return Halfspace(weights, over * valid.bound + times * direction.bound).reduced()
