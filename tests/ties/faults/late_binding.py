"""Each lambda reads `places` when it is called, and by then the loop has moved on."""

import math

from bnp.plugins import each_route, separator


@separator
def late_binding(node):
    """Each area takes a whole number of routes. With `lambda route, places=places:` this is valid."""
    problem = node.problem
    for area, fewest in zip(problem.areas, problem.area_workers):
        places = set(area.tolist())
        needed = math.ceil(fewest / problem.parameters.visits(0))
        yield each_route(lambda route: float(not places.isdisjoint(route.stops)), between=(0, 1)) >= needed  # noqa: B023
