from collections.abc import Iterator

import numpy as np

from bnp.branching.host import LARGE, own_variables
from bnp.plugins import Expr, Node, branching_rule, covers, leaders, uses, workers


@branching_rule(priority=-np.inf)
def route(node: Node) -> Iterator[Expr]:
    """The last rule, which makes the tree complete: any variable that is not whole, and so in the end one route."""

    def split(values: np.ndarray) -> np.ndarray:
        return np.argwhere(np.abs(values - np.round(values)) > 1e-6)

    variables = [*map(leaders, split(node.w)), *map(workers, split(node.y)), *(covers(*pair) for pair in split(node.x))]
    if variables := variables or own_variables(node, 1e-6, largest=LARGE):
        return iter(variables)
    routes = [route for route, value in node.routes.items() if abs(value - round(value)) > 1e-6]
    any_order = [uses(route) for route in routes if 1e-5 < node.value(uses(route)) % 1 < 1 - 1e-5]
    return iter(any_order or [uses(route, in_order=True) for route in routes] or own_variables(node, 1e-6))
