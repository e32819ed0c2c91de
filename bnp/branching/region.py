from collections.abc import Iterator

import numpy as np

from bnp.plugins import Expr, Node, branching_rule, leaders


@branching_rule(priority=40)
def region(node: Node) -> Iterator[Expr]:
    """The leaders in a region: one whose bases share their work, or the largest disc with less than one leader."""
    found = list(node.regions)
    partly = np.flatnonzero((node.w > 1e-4) & (node.w < 1 - 1e-4))
    for distance in node.problem.distance[partly]:
        near = partly[np.argsort(distance[partly], kind="stable")]
        for k in np.flatnonzero(np.abs(np.cumsum(node.w[near]) - 0.5) < 0.3)[-1:]:
            found.append(distance <= distance[near[k : k + 2]].mean())
    distinct = {inside[partly].tobytes(): inside for inside in found}
    return (leaders(inside) for inside in distinct.values() if abs(node.w[inside].sum() % 1 - 0.5) < 0.45)
