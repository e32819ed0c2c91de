from collections.abc import Iterator

import numpy as np

from bnp.plugins import Inequality, Node, floor, separator, visits, workers

_WORKER = 3
"""A worker is weighed as this many days at home, which is near what each is worth at the default salaries."""


@separator(priority=50)
def home_days(node: Node, violation: float = 0.3) -> Iterator[Inequality]:
    """An area has only so many full days at home, unless it takes on more workers."""
    problem = node.problem
    if (full := problem.parameters.visits(0)) <= problem.riding_visits:
        return
    days = node.route_values @ (node.route_visits @ problem.in_area == full)
    for a in np.flatnonzero(days - np.floor(node.y / full + 1e-6) @ problem.in_area > violation):
        area = problem.areas[a]
        yield _WORKER * workers(area) - floor(visits(area) / full) >= node.home_cover(int(a), _WORKER).bound
