"""Writes made-up programmes for a district. Try: python docs/examples/special/programmes.py district1a 64

The number is the workers of its plain optimum. NAME-staffed.json gets three clinics and a third of those workers, and
NAME-rainy.json a rainy season at half the speed.
"""

import math
import sys
from dataclasses import replace
from pathlib import Path
from random import Random

import bnp


def staffed(instance, workers, seed=0):
    """The clinics are in the largest third of the communities. Those with staff have enough for their own people."""
    rng, places = Random(seed), {community.id: community for community in instance.communities}
    largest = sorted(instance.inhabited, key=lambda community: -community.population)[: len(instance.ids) // 3]
    for community in rng.sample(largest, 3):
        places[community.id] = replace(community, clinic=True)
    for name in rng.sample(instance.ids, len(instance.ids)):
        count = min(workers, math.ceil(places[name].population / instance.parameters.max_population))
        places[name], workers = replace(places[name], min_workers=count), workers - count
    return replace(instance, communities=list(places.values())).with_parameters(clinic_radius=2.5)


def rainy(instance, slower=2):
    seasons = [bnp.Season("dry", 0.6), bnp.Season("rainy", 0.4, speed=instance.parameters.speed / slower)]
    return replace(instance, seasons=seasons)


if __name__ == "__main__":
    name, district = Path(sys.argv[1]).stem, bnp.read(sys.argv[1])
    bnp.write(staffed(district, int(sys.argv[2]) // 3), f"{name}-staffed.json")
    bnp.write(rainy(district), f"{name}-rainy.json")
