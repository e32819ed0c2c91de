import math
from collections.abc import Iterator

import numpy as np

from bnp.plugins import Expr, Node, branching_rule, floor, visits, workers

LARGE = 100
"""Rounding a larger own variable, such as an amount of money, hardly moves the LP. So it is split last of all."""


@branching_rule(priority=40)
def host(node: Node) -> Iterator[Expr]:
    """The workers in a community. With own variables, also those that are whole, and the full days at home."""
    yield from map(workers, np.flatnonzero(np.abs(node.y - np.round(node.y)) > 1e-3))
    if node.variables:  # without them, `area-hull` settles the days at home as well as branching does
        yield from own_variables(node, 1e-3, largest=LARGE)
        if (full := node.problem.parameters.visits(0)) > node.problem.riding_visits:
            days = node.route_values @ (node.route_visits == full)
            yield from (floor(visits(j) / full) for j in np.flatnonzero(np.abs(days % 1 - 0.5) < 0.45))


def own_variables(node: Node, least: float, largest: float = math.inf) -> list[Expr]:
    """Those that are to be whole, and are further than `least` from it, with a value no larger than `largest`."""
    values = {name: value for name, value in node.values.items() if abs(value) <= largest}
    split = (node.variables[name] for name, value in values.items() if abs(value - round(value)) > least)
    return [variable for variable in split if variable.whole]
