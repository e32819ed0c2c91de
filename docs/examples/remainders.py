"""A cut with a route function. Try: bnp solve district2a --plugin docs/examples/remainders.py"""

from bnp.plugins import each_route, separator


def rounding_cut(places, need, size):
    """Mixed-integer rounding of "the visits to `places` are at least `need`", divided by `size`."""
    rest = need % size or size

    def worth(route):
        made = sum(count for stop, count in zip(route.stops, route.visits) if stop in places)
        return made // size + min(made % size, rest) / rest

    return each_route(worth, between=(0, float("inf"))) >= -(-need // size)


@separator(priority=45)
def remainders(node, size=3):
    """The areas around a route take a whole number of routes, where a few visits count for part of one."""
    problem = node.problem
    served = node.route_visits @ problem.in_area > 0
    for areas in sorted({tuple(served[(served & own).any(axis=1)].any(axis=0).nonzero()[0]) for own in served}):
        places = {j for area in areas for j in problem.areas[area]}
        yield rounding_cut(places, problem.area_workers[list(areas)].sum(), size)
