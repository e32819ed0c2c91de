from collections.abc import Iterator
from itertools import islice

import numpy as np

from bnp.cuts.rounding import PARTS, VisitLimits, best_multipliers
from bnp.plugins import Inequality, Node, separator


@separator(priority=42)
def twelfths(node: Node, violation: float = 0.1, most: int = 12, steps: int = 4) -> Iterator[Inequality]:
    """Rank-1 cuts on a few limits on visits, with multipliers in twelfths."""
    limits, values = VisitLimits.at(node), node.route_values
    made = (node.route_visits @ limits.inside.T).astype(int)
    partly = np.abs(values - values.round()) > 0.01
    if len(rows := np.flatnonzero(made[partly].any(axis=0) & (limits.most - values @ made < 0.9))):
        limits = limits.only(rows)
        table = np.column_stack([made[:, rows].T, limits.most])
        for u in islice(best_multipliers(table, np.append(values, -1), limits.beyond, steps, violation), most):
            yield limits.rounded(u) <= u @ limits.most // PARTS + limits.spare(u)
