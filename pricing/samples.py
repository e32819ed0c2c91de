"""Some routes of a network, to try a term on."""

from random import Random

from pricing.arrays import Ints
from pricing.network import Layer, Network
from pricing.routes import Route


def some_routes(network: Network, caps: Ints, most: int, seed: int = 0) -> list[Route]:
    """Random routes of every length, from bases all over the network, with at most `caps[j]` visits to `j`."""
    rng, routes = Random(seed), []
    for k in range(most if network.most_visits else 0):
        layer, base = divmod(k * network.size // most, network.layer_size)
        stops = network.stops_of(layer)
        route = _random_route(network.layers[layer], caps[stops], base, k % 2 == 1, rng)
        routes.append(route.renumbered(range(stops.start, stops.stop)))
    return list(dict.fromkeys(routes))


def _random_route(layer: Layer, caps: Ints, base: int, visits_base: bool, rng: Random) -> Route:
    distance, near = layer.distance, layer.day_visits[base].nonzero()[0].tolist()
    visits, ridden, last, wanted = {base: 0}, 0.0, base, rng.randint(1, layer.most_visits)
    for stop in [base] * visits_base + rng.sample(near, min(len(near), 3 * wanted)):
        made, km = sum(visits.values()), ridden + distance[last, stop]
        count = min(rng.choice([1, rng.randint(1, wanted)]), wanted - made, int(caps[stop]))
        if count and not (stop == base and made) and km + distance[stop, base] <= layer.longest[made + count]:
            visits[stop], ridden, last = count, km, stop
    visits[base] += not any(visits.values())
    return Route(tuple(visits), tuple(visits.values()), float(ridden + distance[last, base]))
