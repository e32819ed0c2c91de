from collections.abc import Iterator

import numpy as np

from bnp.plugins import Expr, Node, branching_rule, leaders


@branching_rule(priority=40)
def region(node: Node) -> Iterator[Expr]:
    """The leaders in a region: in reach of a community, or nearer to a base than a radius."""
    problem, seen = node.problem, set()
    partly = np.flatnonzero((node.w > 1e-4) & (node.w < 1 - 1e-4))
    for centre in partly:
        distance = problem.distance[centre]
        near = partly[np.argsort(distance[partly], kind="stable")]
        total = np.cumsum(node.w[near])
        for k in np.flatnonzero((np.abs(total % 1 - 0.5) < 0.3) & (total < 1))[-1:]:
            radius = (distance[near[k]] + distance[near[k + 1]]) / 2 if k + 1 < len(near) else distance[near[k]]
            if (key := frozenset(near[: k + 1])) not in seen:
                seen.add(key)
                yield leaders(distance <= radius)
