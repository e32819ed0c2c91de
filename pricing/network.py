"""What makes a route feasible."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pricing.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class Network:
    distance: Floats
    """Symmetric, and closed under shortest paths."""
    longest: Floats
    """`longest[v]` is the most km of a route with `v` visits. It never rises with `v`."""
    memory: float = math.inf
    """The bytes that labels may take. Labeling works in smaller batches to keep to it."""
    layers: tuple[Floats, ...] = ()
    """If the stops fall into equal blocks that no road joins, the `longest` of each. The one above is their maximum."""

    @staticmethod
    def of_layers(layers: Sequence[tuple[Floats, Floats]], memory: float = math.inf) -> "Network":
        """From the `distance` and `longest` of each."""
        if len(layers) == 1:
            return Network(*layers[0], memory)
        size, limits = len(layers[0][0]), tuple(longest for _, longest in layers)
        whole = np.full((len(layers), size, len(layers), size), np.inf)
        for k, (distance, _) in enumerate(layers):
            whole[k, :, k] = distance
        return Network(whole.reshape(len(layers) * size, -1), np.max(limits, axis=0), memory, limits)

    def layer(self, k: int) -> tuple["Network", Mask]:
        """A network that is right for the bases of this layer, and those bases."""
        network = Network(self.distance, self.layers[k], self.memory)
        vars(network).update(day_visits=self.day_visits, km_share=self.km_share)
        return network, np.arange(self.size) * len(self.layers) // self.size == k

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
        limits = self.layers or (self.longest,)
        blocks = zip(limits, np.split(self.distance, len(limits)))
        return np.vstack([np.searchsorted(-most[1:], -2 * km, side="right").astype(np.int8) for most, km in blocks])

    @cached_property
    def km_share(self) -> Floats:
        """`[i, j]` is the km to charge a visit to `j` from base `i`, so that no route is charged more than it rides."""
        return np.where(self.day_visits > 0, 2 * self.distance / np.maximum(self.day_visits, 1), 0.0)
