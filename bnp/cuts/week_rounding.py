from collections.abc import Iterator
from itertools import islice

import numpy as np

from bnp.cuts.rounding import PARTS, VisitLimits, best_multipliers
from bnp.plugins import Inequality, Node, leaders, separator


@separator(priority=48)
def week_rounding(node: Node, violation: float = 0.03, most: int = 3, steps: int = 4) -> Iterator[Inequality]:
    """Rank-1 cuts on one leader's week, which hold only as far as the base has a leader."""
    every, days = VisitLimits.at(node), node.problem.parameters.work_days
    made = (node.route_visits @ every.inside.T).astype(int)
    partly = np.abs(node.route_values - node.route_values.round()) > 0.01
    for i in np.flatnonzero(
        (node.w > 0.02) & ((node.w < 0.99) | np.isin(range(len(node.w)), node.route_bases[partly]))
    ):
        mine = node.route_bases == i
        rows = np.flatnonzero(made[mine].any(axis=0))
        limits = every.only(rows)
        table = np.ones((len(rows) + 1, mine.sum() + 1), int)  # the last row is the days, the last column the limits
        table[:-1, :-1], table[:, -1] = made[mine][:, rows].T, np.append(limits.most, days)
        values, beyond = np.append(node.route_values[mine], -node.w[i]), np.append(limits.beyond, 0)
        for u in islice(best_multipliers(table, values, beyond, steps, violation), most):
            left = limits.rounded(u[:-1], u[-1]).at(i)
            yield left <= int(u @ table[:, -1]) // PARTS * leaders(i) + limits.spare(u[:-1])
