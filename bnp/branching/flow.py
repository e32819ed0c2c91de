from collections.abc import Iterator

import numpy as np

from bnp.plugins import Expr, Node, based, branching_rule, serves, visits


@branching_rule(priority=20)
def flow(node: Node) -> Iterator[Expr]:
    """The days of a base, its visits to a community, and the routes that serve either of two communities."""
    days = np.bincount(node.route_bases, node.route_values, node.problem.size)
    yield from map(based, np.flatnonzero(np.abs(days % 1 - 0.5) < 0.49))
    for i, j in np.argwhere(np.abs(node.flow % 1 - 0.5) < 0.49):
        yield visits(j).at(i)
    served = node.route_visits > 0
    both = (served.T * node.route_values) @ served
    either = both.diagonal() + both.diagonal()[:, None] - both
    for j, k in np.argwhere(np.triu((both > 0.01) & (np.abs(either % 1 - 0.5) < 0.4))):
        yield serves([j, k])
