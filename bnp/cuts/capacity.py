from collections.abc import Iterator

import numpy as np

from bnp.plugins import Inequality, Node, ceil, separator, visits
from pricing.arrays import Floats, Ints, Mask


@separator(priority=35)
def capacity(node: Node, violation: float = 0.05, most: int = 20) -> Iterator[Inequality]:
    """Rounded capacity: the visits that a union of areas needs take a whole number of routes."""
    problem = node.problem
    made = (node.route_visits @ problem.in_area).astype(int)
    found = {}
    for size in sorted({2, *range(3, problem.riding_visits + 1)}):
        for excess, inside in _grow(made, node.route_values, problem.area_workers, size):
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
