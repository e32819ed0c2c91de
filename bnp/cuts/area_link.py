from collections.abc import Iterator

import numpy as np

from bnp.cuts.rounding import varies
from bnp.plugins import Inequality, Node, leaders, separator, visits, workers


@separator(priority=60)
def area_link(node: Node, violation: float = 0.02) -> Iterator[Inequality]:
    """A base without a leader leaves all the workers of an area to the other bases."""
    problem = node.problem
    fewest = problem.area_workers
    spare = node.y @ problem.in_area - fewest
    excess = node.flow @ problem.in_area - np.outer(node.w, fewest) - spare
    for i, a in np.argwhere((excess > violation) & varies(problem)):  # elsewhere `leader-link` says as much
        area = problem.areas[a]
        yield visits(area).at(i) <= workers(area) - fewest[a] * (1 - leaders(i))
