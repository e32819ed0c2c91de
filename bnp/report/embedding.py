"""Positions from distances, by multidimensional scaling."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_factor, cho_solve, orthogonal_procrustes
from scipy.spatial.distance import cdist

from pricing.arrays import Floats

PIVOTS = 50
"""The first guess looks at the distances to this many points only."""


def embed(distances: Floats, given: Floats) -> Floats:
    """Fill in the rows of `given` that are NaN, so that straight lines come near to `distances`."""
    free = np.isnan(given[:, 0])
    if not free.any():
        return given
    if len(given) == 1:
        return np.zeros((1, 2))
    target = _targets(distances)
    if free.all():
        points = _first_guess(target)
        free[0] = False  # Distances fix a layout only up to a shift.
    else:
        target *= _straightness(target[np.ix_(~free, ~free)], given[~free])
        points = _beside_the_placed(_first_guess(target), target, given, free)
    points[free] += np.random.default_rng(0).normal(scale=1e-3 * target.max(), size=(free.sum(), 2))
    return _relax(points, target, free)


def _targets(distances: Floats) -> Floats:
    """Finite, positive lengths. Communities that no road joins go a little further apart than any others."""
    longest = distances[np.isfinite(distances)].max() or 1.0
    target = np.clip(distances, 1e-3 * longest, 1.2 * longest)
    np.fill_diagonal(target, 0)
    return target


def _straightness(target: Floats, points: Floats) -> float:
    """The usual straight km per km of road."""
    pairs = target > 0
    return (float(np.median(cdist(points, points)[pairs] / target[pairs])) if pairs.any() else 0.0) or 1.0


def _first_guess(target: Floats) -> Floats:
    """Classical scaling on a few far-apart pivots, with the longest axis across."""
    pivots = [0]
    while len(pivots) < min(PIVOTS, len(target)):
        pivots.append(int(target[:, pivots].min(axis=1).argmax()))
    squares = target[:, pivots] ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    axes, spread, _ = np.linalg.svd(centred, full_matrices=False)
    points = axes[:, :2] * np.sqrt(spread[:2])
    return points * target[:, pivots].sum() / cdist(points, points[pivots]).sum()


def _beside_the_placed(guess: Floats, target: Floats, given: Floats, free: NDArray[np.bool_]) -> Floats:
    """Turn the guess to match the placed points, and hang each free point on the nearest of them."""
    placed = np.flatnonzero(~free)
    turn, _ = orthogonal_procrustes(*(p[placed] - p[placed].mean(axis=0) for p in (guess, given)))
    nearest = placed[target[:, placed].argmin(axis=1)]
    return np.where(free[:, None], given[nearest] + (guess - guess[nearest]) @ turn, given)


def _relax(points: Floats, target: Floats, free: NDArray[np.bool_]) -> Floats:
    """Stress majorization. Short distances weigh most, since they are the ones that a plan uses."""
    pull = np.divide(1.0, target[free], out=np.zeros((free.sum(), len(target))), where=target[free] > 0)
    weight = pull**2
    factor = cho_factor(np.diag(weight.sum(axis=1)) - weight[:, free])
    anchor = weight[:, ~free] @ points[~free]
    for _ in range(int(np.clip(2e8 / pull.size, 10, 300))):
        apart = cdist(points[free], points)
        push = np.divide(pull, apart, out=apart, where=apart > 0)
        moved = cho_solve(factor, anchor + push.sum(axis=1)[:, None] * points[free] - push @ points)
        step = np.abs(moved - points[free]).max()
        points[free] = moved
        if step < 1e-5 * target.max():
            break
    return points
