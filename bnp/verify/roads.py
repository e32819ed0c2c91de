"""Distances for seeded instances, in hundredths of a km."""

import numpy as np


def along_roads(km: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A winding road from each community to the nearest earlier one, and a few more."""
    road = np.triu(rng.random(km.shape) < 0.15)
    for j in range(1, len(km)):
        road[km[:j, j].argmin(), j] = True
    winding = np.triu(rng.uniform(1, 1.3, km.shape), 1)
    return np.where(road | road.T | np.eye(len(km), dtype=bool), km * (winding + winding.T), np.inf)


def closed(km: np.ndarray) -> np.ndarray:
    for k in range(len(km)):
        km = np.minimum(km, km[:, k, None] + km[k])
    return km.round(2)
