from collections.abc import Iterator

from bnp.plugins import Expr, Node, branching_rule, leaders, workers


@branching_rule(priority=100)
def totals(node: Node) -> Iterator[Expr]:
    """The total of workers, then the total of leaders."""
    yield workers() if abs(node.y.sum() - round(node.y.sum())) > 1e-3 else leaders()
