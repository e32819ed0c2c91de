"""Some routes of a network, to try a term on."""

from random import Random

from pricing.arrays import Ints
from pricing.network import Network
from pricing.routes import Route


def some_routes(network: Network, caps: Ints, most: int, seed: int = 0) -> list[Route]:
    """Random routes of every length, from bases all over the network, with at most `caps[j]` visits to `j`."""
    rng, routes, distance = Random(seed), [], network.distance
    for k in range(most if network.most_visits else 0):
        base = k * network.size // most
        near = network.day_visits[base].nonzero()[0].tolist()
        visits, ridden, last, wanted = {base: 0}, 0.0, base, rng.randint(1, network.most_visits)
        for stop in [base] * (k % 2) + rng.sample(near, min(len(near), 3 * wanted)):
            made, km = sum(visits.values()), ridden + distance[last, stop]
            count = min(rng.choice([1, rng.randint(1, wanted)]), wanted - made, int(caps[stop]))
            if count and not (stop == base and made) and km + distance[stop, base] <= network.longest[made + count]:
                visits[stop], ridden, last = count, km, stop
        visits[base] += not any(visits.values())
        routes.append(Route(tuple(visits), tuple(visits.values()), float(ridden + distance[last, base])))
    return list(dict.fromkeys(routes))
