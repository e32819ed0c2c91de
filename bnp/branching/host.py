from collections.abc import Iterator

import numpy as np

from bnp.plugins import Expr, Node, branching_rule, workers


@branching_rule(priority=40)
def host(node: Node) -> Iterator[Expr]:
    """The workers in a community."""
    return map(workers, np.flatnonzero(np.abs(node.y - np.round(node.y)) > 1e-3))
