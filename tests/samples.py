"""Small instances for the tests."""

import math
from itertools import pairwise
from random import Random

import numpy as np

from bnp import Community, Instance, Parameters, Road


def line(people, gaps, **parameters):
    """Communities a, b, c, ... along one road."""
    ids = "abcdefghijklmnopqrstuvwxyz"[: len(people)]
    roads = [Road(a, b, km) for (a, b), km in zip(pairwise(ids), gaps)]
    return Instance(list(map(Community, ids, people)), roads, parameters=Parameters(**parameters))


def random_instance(seed, size=None):
    """Three to seven communities, or `size`, with random parameters. A few in a hundred have no plan."""
    rng = Random(seed)
    size = size or rng.choice([3, 4, 5, 5, 6, 6, 7])
    parameters = Parameters(
        max_distance=rng.choice([8, 15, 25, 30, 40, 60]),
        coverage_radius=rng.choice([0, 2.5, 2.5, 4, 7]),
        max_population=rng.choice([200, 250, 250, 400]),
        visit_hours=rng.choice([0.75, 1, 1.5, 2, 2, 2, 2.5, 3, 4]),
        day_hours=rng.choice([6, 8, 8, 8]),
        work_days=rng.choice([1, 1, 2, 2, 3, 4]),
        speed=rng.choice([10, 30, 30]),
        worker_salary=rng.choice([0, 2, 17.5, 17.5]),
        leader_salary=rng.choice([0, 7, 60, 60]),
        cost_per_km=rng.choice([0, 0.05, 0.05, 0.5, 3]),
    )
    population = _people(rng, size, parameters)
    points = _points(rng, size)
    if rng.random() < 0.25:  # whole km along a grid, so that routes tie and meet their limits exactly
        points = points.round()
        km = np.abs(points[:, None] - points).sum(axis=2)
    else:
        km = np.linalg.norm(points[:, None] - points, axis=2)
    if rng.random() < 0.15:  # a community that no road reaches
        alone = rng.randrange(size)
        km[alone, :] = km[:, alone] = math.inf
        km[alone, alone] = 0
    ids = [f"c{k}" for k in range(size)]
    x, y = points.T
    return Instance.from_arrays(population, km, ids, x=x, y=y, parameters=parameters, name=f"random{seed}")


def knotty_instance(seed, size=9):
    """Short weeks and costly km among villages that stand apart: the LP is fractional, so the tree has work to do."""
    rng = Random(seed)
    parameters = Parameters(
        max_distance=rng.choice([22, 30, 45]),
        coverage_radius=1.5,
        visit_hours=rng.choice([1.5, 2, 2, 2.5]),
        work_days=rng.choice([1, 2]),
        leader_salary=rng.choice([10, 60]),
        cost_per_km=rng.choice([0.05, 1]),
    )
    points = np.array([(rng.uniform(0, 16), rng.uniform(0, 16)) for _ in range(size)])
    population = [rng.randint(40, 300) for _ in range(size)]
    km = np.linalg.norm(points[:, None] - points, axis=2)
    return Instance.from_arrays(population, km, parameters=parameters, name=f"knotty{seed}")


def _people(rng, size, parameters):
    most = parameters.max_population
    people = [rng.choice([50, most / 2, most, rng.randint(10, 240), rng.randint(10, 600)]) for _ in range(size)]
    if rng.random() < 0.3:  # a town with more workers than a day has visits
        people[rng.randrange(size)] = most * (parameters.visits(0) + rng.randint(0, 2)) + rng.choice([1, most])
    return people


def _points(rng, size):
    side = rng.choice([6, 12, 12, 25])
    points = [(rng.uniform(0, side), rng.uniform(0, side))]
    while len(points) < size:
        x, y = rng.choice(points)
        neighbour = (x + rng.uniform(-2, 2), y + rng.uniform(-2, 2))
        anywhere = (rng.uniform(0, side), rng.uniform(0, side))
        points.append(rng.choices([(x, y), neighbour, anywhere], [1, 2, 7])[0])
    return np.array(points)
