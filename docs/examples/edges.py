"""A branching rule. Try: bnp solve district2a --plugin docs/examples/edges.py --no-finish --node-limit 200"""

from collections import Counter

from bnp.plugins import branching_rule, edge


@branching_rule(priority=25)
def edges(node, most=5):
    """The rides between two communities, longest first. They are a whole number in every plan."""
    rides = Counter()
    for route, value in node.routes.items():
        for one, other in zip(route.stops, (*route.stops[1:], route.base)):
            if one != other:
                rides[min(one, other), max(one, other)] += value
    fractional = [pair for pair, value in rides.items() if 0.2 < value % 1 < 0.8]
    for pair in sorted(fractional, key=lambda pair: -node.problem.distance[pair])[:most]:
        yield edge(*pair)
