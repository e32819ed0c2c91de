from collections.abc import Iterator

import numpy as np

from bnp.plugins import Expr, Node, branching_rule, leaders


@branching_rule(priority=40)
def base(node: Node) -> Iterator[Expr]:
    """Whether a community has a leader."""
    return map(leaders, np.flatnonzero(np.abs(node.w - 0.5) < 0.499))
