from collections.abc import Iterator

import numpy as np

from bnp.model.home_days import WORKER, full_day, home_cover
from bnp.plugins import Inequality, Node, floor, separator, visits, workers


@separator(priority=50)
def home_days(node: Node, violation: float = 0.3) -> Iterator[Inequality]:
    """An area has only so many full days at home, unless it takes on more workers."""
    problem = node.problem
    if (full := full_day(problem)) is None:
        return
    days = node.route_values @ (node.route_visits @ problem.in_area == full)
    for a in np.flatnonzero(days - np.floor(node.y / full + 1e-6) @ problem.in_area > violation):
        area = problem.areas[a]
        yield WORKER * workers(area) - floor(visits(area) / full) >= home_cover(problem, int(a)).least
