from collections.abc import Iterator

import numpy as np

from bnp.plugins import Expr, Node, branching_rule, workers


@branching_rule(priority=40)
def host(node: Node) -> Iterator[Expr]:
    """The workers in a community, and any whole variable of a plug-in's own."""
    yield from map(workers, np.flatnonzero(np.abs(node.y - np.round(node.y)) > 1e-3))
    yield from own_variables(node, 1e-3)


def own_variables(node: Node, least: float) -> list[Expr]:
    """Those that are to be whole, and are further than `least` from it."""
    split = (node.variables[name] for name, value in node.values.items() if abs(value - round(value)) > least)
    return [variable for variable in split if variable.whole]
