from collections.abc import Iterator

import numpy as np

from bnp.cuts.pockets import pockets
from bnp.plugins import Inequality, Node, separator, workers


@separator(priority=45)
def pocket_cover(node: Node, violation: float = 0.02) -> Iterator[Inequality]:
    """A part of an area has the workers for the communities that only its hosts can cover."""
    hosts, need = pockets(node.problem)
    for k in np.flatnonzero(need - hosts @ node.y > violation):
        yield workers(hosts[k]) >= need[k]
