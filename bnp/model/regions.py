"""Regions of the map that an LP solution serves nearly on their own."""

from collections.abc import Iterator

import numpy as np

from bnp.model.problem import Problem
from pricing.arrays import Floats, Mask


def regions(problem: Problem, w: Floats, flow: Floats) -> Iterator[Mask]:
    """Merge the open bases pair by pair, those that share most visits first. Each community goes with its nearest."""
    if not len(bases := np.flatnonzero(w > 1e-4)):
        return
    flow = flow[bases] @ problem.in_area
    shared = (flow / np.maximum(flow.sum(axis=0), 1e-9)) @ flow.T
    np.fill_diagonal(shared, 0)
    weight = w[bases].copy()
    group = problem.distance[bases].argmin(axis=0)
    group[bases] = np.arange(len(bases))
    for k in range(len(bases)):
        yield group == k
    for _ in range(len(bases) - 1):
        closeness = shared / np.sqrt(np.outer(weight, weight) * np.minimum.outer(weight, weight))
        a, b = np.unravel_index(closeness.argmax(), closeness.shape)
        if closeness[a, b] <= 0:
            return
        shared[a] += shared[b]
        shared[b] = shared[a, [a, b]] = 0
        shared[:, a], shared[:, b] = shared[a], 0
        weight[a] += weight[b]
        group[group == b] = a
        yield group == a
