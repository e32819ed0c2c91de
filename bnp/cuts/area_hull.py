from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from bnp import mip
from bnp.cuts.staffings import staffings
from bnp.plugins import Expr, Inequality, Node, floor, leaders, separator, visits, workers
from pricing.arrays import Floats, Ints

_LARGEST_WEIGHT = 6
_SPARSE = 0.02
"""What a unit of weight must add to the violation."""


class _Figure(NamedTuple):
    """An expression, its value in the LP, and its limit in each staffing. The last limit holds in every plan."""

    expression: Callable[[], Expr]
    value: float
    limits: Ints


@separator(priority=49)
def area_hull(node: Node, violation: float = 0.03) -> Iterator[Inequality]:
    """An area with its fewest workers has one of a few staffings, which limits its leaders, days at home and visits."""
    problem = node.problem
    for a, rows in staffings(problem).items():
        area, fewest = problem.areas[a], problem.area_workers[a]
        spare, beyond = workers(area) - fewest, node.y[area].sum() - fewest
        if not len(rows):
            yield spare >= 1
        elif beyond < 0.5:
            figures = [f for j, counts in zip(area, rows.T) for f in _figures(node, j, counts)]
            figures = [f for f in figures if f.value > f.limits[:-1].min() + 1e-3]
            values = np.array([f.value for f in figures])
            limits = np.array([f.limits for f in figures], int).reshape(-1, len(rows) + 1).T
            for weights in _weights(values, limits[:-1], violation):
                tight, always = (limits[:-1] @ weights).max(), (limits @ weights).max()
                if values @ weights - tight - (always - tight) * beyond > violation * weights.max():
                    left = sum((weights[k] * figures[k].expression() for k in np.flatnonzero(weights)), Expr())
                    yield left <= tight + (always - tight) * spare


def _figures(node: Node, j: int, counts: Ints) -> Iterator[_Figure]:
    """What the workers of community `j` set a limit to."""
    y, w, full = np.append(counts, node.problem.most_workers[j]), node.w, node.problem.parameters.visits(0)
    yield _Figure(lambda: -workers(j), -node.y[j], np.append(-counts, 0))
    if node.y[j] < 1e-3:
        return
    yield _Figure(lambda: workers(j), node.y[j], y)
    yield _Figure(lambda: leaders(j), w[j], np.minimum(y + node.problem.clinic[j], 1))

    days = node.route_values @ ((node.route_visits[:, j] == full) & (node.route_bases == j))

    def days_beyond(c: int) -> _Figure:
        limits = np.maximum(y // full - c, 0)
        return _Figure(lambda: floor(visits(j) / full).at(j) - c * leaders(j), days - c * w[j], limits)

    def visits_beyond(i: int, c: int) -> _Figure:
        return _Figure(lambda: visits(j).at(i) - c * leaders(i), node.flow[i, j] - c * w[i], np.maximum(y - c, 0))

    yield from map(days_beyond, sorted({0, *(counts // full).tolist()}) if w[j] < 0.99 else [0])
    for i in np.flatnonzero((node.flow[:, j] > 0.01) & (w < 0.99)).tolist():
        yield from (visits_beyond(i, c) for c in sorted(set(counts.tolist()) - {0}))


def _weights(values: Floats, limits: Ints, violation: float) -> Iterator[Ints]:
    """Each figure that is above all its limits, alone; then the mix that is furthest above, by an LP."""
    if np.maximum(values - limits, 0).sum(axis=1).min() < violation:
        return
    yield from np.eye(len(values), dtype=int)[values > limits.max(axis=0) + violation]
    if len(limits) > 1:
        program = mip.Program()
        weights = program.columns(_SPARSE - values, 0, 1, whole=False)
        rows = program.rows(-np.inf, 0, len(limits))
        program.put(rows[:, None], weights, limits)
        program.put(rows, program.columns(1.0, -np.inf, np.inf, whole=False), -1.0)
        best = mip.solve(program).values
        if best is not None and (whole := np.round(_LARGEST_WEIGHT * best[weights]).astype(int)).any():
            yield whole // np.gcd.reduce(whole)
