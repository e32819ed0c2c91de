"""The family that `bnp discover` suggests. Try: bnp solve towns03 -D 60 --plugin docs/examples/leader_days.py"""

import numpy as np

from bnp.plugins import leaders, separator, serves


@separator(priority=45)
def leader_days(node, most_areas=8, most_cuts=15, violation=0.05):
    """Some areas are served on enough days, by their own leaders or else from outside."""
    problem = node.problem
    k, week = problem.riding_visits, problem.parameters.work_days
    home = (problem.day_visits > k) @ problem.in_area > 0  # `[i, a]`: base i can spend a full day in area a
    if (home.sum(axis=1) > 1).any():  # such a day might then lie in two areas
        return
    fewest = problem.area_workers
    beside_full_days = np.array([node.home_cover(a, 1).bound for a in range(len(fewest))])
    touches = node.route_visits @ problem.in_area > 0
    found = []
    for areas in unions(touches, node.route_values, beside_full_days / k, most_areas):
        days = np.bincount(node.route_bases, node.route_values * touches[:, areas].any(axis=1), problem.size)
        needed = -(-beside_full_days[areas].sum() // k)
        places = areas[problem.area_of]
        found.append((needed - days.sum(), places, None, 0, needed))

        # With t leaders in B, at least `outside[t]` days come from other bases. The cut is a line below those numbers.
        t = np.arange(needed // week + 3 + fewest[areas].sum() // (week * k))
        outside = -(-np.maximum(beside_full_days[areas].sum(), fewest[areas].sum() - week * t) // k) - week * t
        enough = int((outside > 0).sum())
        if enough:
            slope = (outside[:enough] // (enough - t[:enough])).min()
            bases = home[:, areas].any(axis=1) | (days > slope * node.w + 1e-6)
            missing = slope * (enough - node.w[bases].sum()) - days[~bases].sum()
            found.append((missing, places, bases, slope, slope * enough))
    for missing, places, bases, slope, needed in sorted(found, key=lambda cut: -cut[0])[:most_cuts]:
        if missing > violation and bases is None:
            yield serves(places) >= needed
        elif missing > violation:
            yield slope * leaders(bases) + serves(places) - serves(places).at(bases) >= needed


def unions(touches, values, days_needed, most_areas):
    """Sets of areas, each grown from one area by the area that adds the least slack."""
    found = {}
    for areas in np.eye(len(days_needed), dtype=bool):
        for _ in range(most_areas):
            found[areas.tobytes()] = areas.copy()
            slack = (values * np.where(touches[:, areas].any(axis=1), -0.001, 1)) @ touches - days_needed
            areas[np.where(areas, np.inf, slack).argmin()] = True
    return found.values()
