from collections.abc import Iterator

from bnp.plugins import Expr, Node, branching_rule


@branching_rule(priority=40)
def own_variable(node: Node, least: float = 1e-3) -> Iterator[Expr]:
    """A plug-in's own whole variable."""
    for name, value in node.values.items():
        if abs(value - round(value)) > least and node.variables[name].whole:
            yield node.variables[name]
