from collections.abc import Iterator

from bnp.branching.clustering import regions
from bnp.plugins import Expr, Node, branching_rule, leaders


@branching_rule(priority=40)
def region(node: Node) -> Iterator[Expr]:
    """The leaders in a region whose bases share their work."""
    return (leaders(inside) for inside in regions(node) if abs(node.w[inside].sum() % 1 - 0.5) < 0.45)
