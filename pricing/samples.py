"""A few routes of a network, to try a term on."""

from random import Random

from pricing.network import Network
from pricing.routes import Route, Routes

_COUNT = 48


def some_routes(network: Network) -> Routes:
    """Always the same ones: of every length, and from bases all over the network."""
    rng, routes, distance = Random(0), [], network.distance
    for k in range(_COUNT if network.most_visits else 0):
        base = k % network.size if network.size <= _COUNT else k * network.size // _COUNT
        near = network.day_visits[base].nonzero()[0].tolist()
        visits, ridden, last, wanted = {base: 0}, 0.0, base, rng.randint(1, network.most_visits)
        for stop in [base] * (k % 2) + rng.sample(near, min(len(near), 3 * wanted)):
            made, km = sum(visits.values()), ridden + distance[last, stop]
            count = min(rng.choice([1, 1, 2]), wanted - made)
            if count and not (stop == base and made) and km + distance[stop, base] <= network.longest[made + count]:
                visits[stop], ridden, last = count, km, stop
        visits[base] += not any(visits.values())
        routes.append(Route(tuple(visits), tuple(visits.values()), float(ridden + distance[last, base])))
    return Routes.of(routes, network)
