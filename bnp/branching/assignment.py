from collections.abc import Iterator

import numpy as np

from bnp.plugins import Expr, Node, branching_rule, covers


@branching_rule(priority=20)
def assignment(node: Node) -> Iterator[Expr]:
    """Whether a host covers a community."""
    return (covers(i, j) for i, j in np.argwhere(np.abs(node.x - 0.5) < 0.499))
