"""What makes a route feasible."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pricing.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Network:
    distance: Floats
    """Symmetric, and closed under shortest paths."""
    longest: Floats
    """`longest[v]` is the most km of a route with `v` visits. It never rises with `v`."""
    memory: float = math.inf
    """The bytes that labels may take. Labeling works in smaller batches to keep to it."""

    @property
    def cells(self) -> int:
        """The extensions that fit in memory at once, with a batch waiting at every level."""
        levels = self.most_visits + 1
        return int(max(min(self.memory, 4e8) / (levels * (80 + 8 * levels)), 2000))

    @property
    def size(self) -> int:
        return len(self.distance)

    @property
    def most_visits(self) -> int:
        return len(self.longest) - 1

    @property
    def has_long_days(self) -> bool:
        """Whether exact pricing can be the larger part of a solve."""
        return self.most_visits > 4

    @cached_property
    def day_visits(self) -> Ints:
        """`[i, j]` is the most visits of a route from base `i` that stops at `j`; 0 if there is none."""
        return np.searchsorted(-self.longest[1:], -2 * self.distance, side="right").astype(np.int8)

    @cached_property
    def km_share(self) -> Floats:
        """`[i, j]` is the km to charge a visit to `j` from base `i`, so that no route is charged more than it rides."""
        return np.where(self.day_visits > 0, 2 * self.distance / np.maximum(self.day_visits, 1), 0.0)
