"""A branching with explicit children. Try: bnp solve district2a --plugin docs/examples/three_ways.py"""

import numpy as np

from bnp.plugins import branching_rule, children, leaders


@branching_rule(priority=45)
def three_ways(node):
    """Of two bases that share a leader: the first has one, or only the second, or neither."""
    partly = np.flatnonzero(np.abs(node.w - 0.5) < 0.45)
    for first in partly if len(partly) > 1 else ():
        second = min(partly[partly != first], key=lambda base: node.problem.distance[first, base])
        yield children(
            leaders(first) >= 1,
            [leaders(first) <= 0, leaders(second) >= 1],
            leaders([first, second]) <= 0,
        )
