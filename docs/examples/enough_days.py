"""The tutorial's cut. Try: bnp solve towns03 -D 60 --disable leader-days --plugin docs/examples/enough_days.py"""

import numpy as np

from bnp.plugins import separator, serves


@separator(priority=46)
def enough_days(node, most_areas=8, most_cuts=15):
    """Some areas are served on enough days, since only so many of those can be full days at home."""
    problem, p, k = node.problem, node.problem.parameters, node.problem.riding_visits
    if p.coverage_radius < 0.001:  # then a ride of under a metre might leave its area
        return
    full_days = np.minimum(problem.area_workers // (k + 1), p.work_days * np.bincount(problem.area_of))
    rest = problem.area_workers - full_days
    touches, found = node.route_visits @ problem.in_area > 0, {}
    for chosen in np.eye(len(rest), dtype=bool):
        for _ in range(most_areas):
            serving = touches[:, chosen].any(axis=1)
            needed = -(-rest[chosen].sum() // k)
            found[tuple(chosen)] = needed - node.route_values @ serving, needed
            slack = (node.route_values * np.where(serving, -0.001, 1)) @ touches - rest / k
            chosen[np.where(chosen, np.inf, slack).argmin()] = True
    for chosen, (missing, needed) in sorted(found.items(), key=lambda item: -item[1][0])[:most_cuts]:
        if missing > 0.05:
            yield serves(np.array(chosen)[problem.area_of]) >= needed
