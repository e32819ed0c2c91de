"""Small instances of many shapes, with parameters that make their LPs fractional."""

import numpy as np

from bnp.problem.instance import Instance


def sample(seed: int, number: int) -> Instance:
    """Its ids are the communities' numbers, as expressions name them."""
    rng = np.random.default_rng([seed, number])
    visit_hours = rng.choice([2, 2, 2, 1.5, 2.5, 3])
    size = int(rng.integers(4, 7) if visit_hours < 2 else rng.integers(5, 9))
    width = rng.choice([8, 14, 14, 22, 30])
    centres = rng.uniform(0, width, (rng.integers(max(2, size // 2), size + 1), 2))
    points = centres[np.arange(size) % len(centres)] + rng.normal(0, 0.9, (size, 2))
    km = np.linalg.norm(points[:, None] - points, axis=2)
    if rng.random() < 0.4:
        km = _along_roads(km, rng)
    population = rng.integers(20, 240, size)
    towns = rng.random(size) < rng.choice([0, 0.15, 0.35])
    population[towns] = rng.integers(260, 700, towns.sum())
    if rng.random() < 0.2:
        population = -(-population // 125) * 125  # ties, and hosts that are exactly full
    parameters = {
        "max_distance": rng.choice([20, 30, 40, 60]),
        "coverage_radius": rng.choice([1, 2.5, 2.5, 4]),
        "max_population": rng.choice([200, 250, 250, 400]),
        "visit_hours": visit_hours,
        "day_hours": rng.choice([7, 8, 8, 8]),
        "work_days": rng.choice([1, 2, 2, 3, 4]),
        "speed": rng.choice([20, 30, 30, 45]),
        "worker_salary": rng.choice([5, 17.5, 17.5]),
        "leader_salary": rng.choice([8, 25, 60, 60]),
        "cost_per_km": rng.choice([0.05, 0.05, 0.3, 1]),
    }
    x, y = points.round(2).T
    name = f"sample-{seed}-{number}"
    return Instance.from_arrays(population, _closed(km.round(1)), x=x, y=y, parameters=parameters, name=name)


def _along_roads(km: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A winding road from each community to the nearest earlier one, and a few more."""
    road = np.triu(rng.random(km.shape) < 0.15)
    for j in range(1, len(km)):
        road[km[:j, j].argmin(), j] = True
    winding = np.triu(rng.uniform(1, 1.3, km.shape), 1)
    return np.where(road | road.T | np.eye(len(km), dtype=bool), km * (winding + winding.T), np.inf)


def _closed(km: np.ndarray) -> np.ndarray:
    for k in range(len(km)):
        km = np.minimum(km, km[:, k, None] + km[k])
    return km.round(1)
