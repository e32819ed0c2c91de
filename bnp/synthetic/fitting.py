"""Anneal a tree of roads until its distances have the statistics of a district."""

import math
from dataclasses import dataclass
from random import Random

import numpy as np
from numpy.typing import NDArray

RADII = (2.5, 3, 5, 10, 15, 20, 25, 50, 100)
GOOD_ENOUGH = 0.004
"""The misfit at which the search ends: it leaves no statistic more than about 6% off."""


@dataclass(frozen=True)
class Spread:
    """The km between two communities, and the percentage of communities within each of `RADII` of a community."""

    mean: float
    deviation: float
    longest: float
    within: tuple[float, ...]

    def misfit(self, km: NDArray[np.float64]) -> float:
        size = len(km)
        ordered = np.sort(km, axis=None)
        apart = ordered[size:]
        shares = 100 * np.searchsorted(ordered, RADII, side="right") / size**2
        found = np.array([apart.mean(), apart.std(), apart[-1], *shares])
        wanted = np.array([self.mean, self.deviation, self.longest, *self.within])
        return round(float(((found / wanted - 1) ** 2).sum()), 12)


class Tree:
    """Community k > 0 has a road of `length[k]` tens of metres to `parent[k]` < k. Whole lengths add up exactly."""

    def __init__(self, parent: list[int], length: list[int]) -> None:
        self.parent, self.length = parent, np.array(length, float)
        self.above = np.eye(len(parent))
        """`above[k, j]` is 1 if road j lies between community k and community 0."""
        for k in range(1, len(parent)):
            self.above[k] += self.above[parent[k]]

    def change(self, k: int, parent: int, length: float) -> None:
        if parent != self.parent[k]:
            self.above[self.above[:, k] > 0] += self.above[parent] - self.above[self.parent[k]]
        self.parent[k], self.length[k] = parent, length

    def km(self) -> NDArray[np.float64]:
        shared = (self.above * self.length) @ self.above.T
        depth = shared.diagonal()
        return (depth[:, None] + depth - 2 * shared) / 100


def fit(size: int, spread: Spread, rng: Random) -> Tree:
    """The best of a few searches. Very few communities cannot fit well, and get the nearest tree found."""
    if size == 1:
        return Tree([0], [0])
    found = []
    for _ in range(4):
        found.append(_anneal(size, spread, rng))
        if found[-1][0] <= 2 * GOOD_ENOUGH:
            break
    return min(found, key=lambda pair: pair[0])[1]


def _anneal(size: int, spread: Spread, rng: Random) -> tuple[float, Tree]:
    parents = [max(0, k - 1 - int(6 * rng.random() ** 2)) for k in range(size)]
    tree = Tree(parents, [0] + [30 + int(900 * rng.random()) for _ in range(size - 1)])
    misfit, steps = spread.misfit(tree.km()), 150 * size
    for step in range(steps):
        k = 1 + int((size - 1) * rng.random())
        old = parent, length = tree.parent[k], tree.length[k]
        if rng.random() < 0.35:
            parent = int(k * rng.random())
            if tree.parent.count(parent) >= 3:
                continue
        else:
            length = min(6000, max(30, round(length * 2 ** (4 * (rng.random() - 0.5) * rng.random()))))
        tree.change(k, parent, length)
        after = spread.misfit(tree.km())
        if after <= misfit - 0.004 * 0.01 ** (step / steps) * math.log(1 - rng.random()):
            misfit = after
        else:
            tree.change(k, *old)
        if misfit <= GOOD_ENOUGH:
            break
    return misfit, tree
