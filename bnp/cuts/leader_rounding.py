from collections.abc import Iterator

import numpy as np

from bnp.plugins import Inequality, Node, floor, leaders, separator, visits


@separator(priority=45)
def leader_rounding(node: Node, violation: float = 0.02, most: int = 20) -> Iterator[Inequality]:
    """The visits that a region needs take a whole number of its leaders, or help from outside."""
    problem = node.problem
    day = problem.riding_visits
    week = day * problem.parameters.work_days
    flow, need = node.flow @ problem.in_area, problem.area_workers
    made = node.route_visits @ problem.in_area
    at_home = (node.route_values * (made.sum(axis=1) > day)) @ made / (day + 1)
    found = []
    for bases in node.regions:
        staff = node.w[bases].sum()
        if abs(staff % 1 - 0.5) > 0.49:
            continue
        outside = flow[~bases].sum(axis=0) + at_home
        near = np.flatnonzero((flow[bases].sum(axis=0) > 1e-6) & (need > 0))
        near = near[np.argsort(outside[near] / need[near], kind="stable")]
        total = np.cumsum(need[near])
        whole, rest = -(-total // week), (total - 1) % week + 1
        excess = whole - staff - np.cumsum(outside[near]) / rest
        if len(near) and excess.max() > violation:
            k = excess.argmax()
            found.append((excess[k], bases, np.isin(problem.area_of, near[: k + 1]), whole[k], rest[k]))
    for _, bases, served, whole, rest in sorted(found, key=lambda cut: -cut[0])[:most]:
        yield rest * leaders(bases) + visits(served).at(~bases) + floor(visits(served) / (day + 1)) >= rest * whole
