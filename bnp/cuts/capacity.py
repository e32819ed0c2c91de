from collections.abc import Iterator

import numpy as np

from bnp.plugins import Inequality, Node, ceil, separator, visits
from pricing.arrays import Floats, Ints, Mask

_LARGEST_PART = 5
"""Above this size only a whole day is tried, which a route fills at most once."""
_STEPS, _TABU = 100, 3


@separator(priority=35)
def capacity(node: Node, violation: float = 0.05, most: int = 20) -> Iterator[Inequality]:
    """Rounded capacity: the visits that a union of areas needs take a whole number of routes."""
    problem, day = node.problem, node.problem.riding_visits
    if not problem.area_workers.any():
        return
    made = (node.route_visits @ problem.in_area).astype(int)
    found = {}
    for size in sorted({2, *range(3, min(day, _LARGEST_PART) + 1), max(day, 2)}):
        search = _wander if size > _LARGEST_PART else _grow
        for excess, inside in search(made, node.route_values, problem.area_workers, size):
            if excess > violation:
                found[inside.tobytes(), size] = excess, inside, size
    for _, inside, size in sorted(found.values(), key=lambda cut: -cut[0])[:most]:
        yield ceil(visits(inside[problem.area_of]) / size) >= -(-problem.area_workers[inside].sum() // size)


def _grow(made: Ints, values: Floats, need: Ints, size: int) -> Iterator[tuple[float, Mask]]:
    """From each area, add the one that keeps the routes fullest; yield the best set met."""
    count = len(need)
    inside, load, total = np.eye(count, dtype=bool), made.T.copy(), need.copy()
    best, best_set = np.full(count, -np.inf), inside.copy()
    every = np.arange(count)
    amounts = [(k, (made == k) * values[:, None]) for k in range(1, made.max(initial=0) + 1)]
    for _ in range(min(count, 20)):
        routes = -(-load // size)
        excess = -(-total // size) - routes @ values
        better = excess > best + 1e-6
        best[better], best_set[better] = excess[better], inside[better]
        score = sum((-(-(load + k) // size) - routes) @ weighted for k, weighted in amounts) - need / size
        score = score - 1e-4 * ((load > 0) @ (made * values[:, None]))  # among equals, a neighbour
        chosen = np.where(inside, np.inf, score).argmin(axis=1)
        fresh = ~inside[every, chosen]
        inside[every, chosen] = True
        load += made.T[chosen] * fresh[:, None]
        total += need[chosen] * fresh
    return zip(best, best_set)


def _wander(made: Ints, values: Floats, need: Ints, size: int) -> Iterator[tuple[float, Mask]]:
    """Tabu searches for a set that few routes serve, from each route's areas, from the others and from all."""
    touches = (made > 0).astype(np.float32)
    inside = np.unique(np.vstack([made > 0, made == 0, need > 0]), axis=0)
    every, weighted = np.arange(len(inside)), touches * values[:, None].astype(np.float32)
    best, best_set, free_at = np.full(len(inside), -np.inf), inside.copy(), np.zeros(inside.shape, int)
    for step in range(min(_STEPS, 3 * len(need))):
        met = inside @ touches.T
        change = np.where(inside, -((met == 1) @ weighted), (met == 0) @ weighted)
        serving, total = (
            ((met > 0) @ values)[:, None] + change,
            (inside @ need)[:, None] + np.where(inside, -need, need),
        )
        excess = -(-total // size) - serving
        top = excess.argmax(axis=1)
        better = np.flatnonzero(excess[every, top] > best + 1e-4)
        best[better], best_set[better] = excess[better, top[better]], inside[better]
        best_set[better, top[better]] ^= True
        chosen = np.where(free_at > step, np.inf, serving - total / size).argmin(axis=1)
        inside[every, chosen] ^= True
        free_at[every, chosen] = step + _TABU + (every + step) % (2 * _TABU)
    return zip(best, best_set)
