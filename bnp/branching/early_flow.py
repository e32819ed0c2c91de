from collections.abc import Iterator

import numpy as np

from bnp.branching.flow import flow
from bnp.plugins import Expr, Node, branching_rule


@branching_rule(priority=40)
def early_flow(node: Node) -> Iterator[Expr]:
    """The candidates of `flow`, beside those on the staff: among hosts that are alike, routes decide more."""
    staff = np.append(node.y, node.w)
    if node.minimises_cost and np.abs(staff - staff.round()).max() > 1e-3:
        yield from flow(node)
