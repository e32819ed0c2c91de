"""An instance: communities, the roads or distances between them, and parameters."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bnp.problem.distances import closure
from bnp.problem.parameters import Parameters


@dataclass(frozen=True)
class Community:
    id: str
    population: float
    name: str | None = None
    lon: float | None = None
    lat: float | None = None
    x: float | None = None
    y: float | None = None


@dataclass(frozen=True)
class Road:
    """A two-way road. An end that is no community is a junction."""

    start: str
    end: str
    km: float


@dataclass(frozen=True, eq=False)
class Instance:
    """Give either `roads`, or `matrix`: km in the order of `communities`, infinite where there is no direct road.

    `ids`, `population` and `distances` cover the inhabited communities only; index `i` means the same in all three.
    """

    communities: Sequence[Community] = field(repr=False)
    roads: Sequence[Road] | None = field(default=None, repr=False)
    matrix: NDArray[np.float64] | None = field(default=None, repr=False)
    parameters: Parameters = field(default_factory=Parameters)
    name: str = ""
    source: str = ""

    @cached_property
    def inhabited(self) -> tuple[Community, ...]:
        return tuple(c for c in self.communities if c.population > 0)

    @cached_property
    def ids(self) -> tuple[str, ...]:
        return tuple(c.id for c in self.inhabited)

    @cached_property
    def population(self) -> NDArray[np.float64]:
        return np.array([c.population for c in self.inhabited], float)

    @cached_property
    def distances(self) -> NDArray[np.float64]:
        """Shortest road distances in km; infinite between communities that no road joins."""
        index = {c.id: k for k, c in enumerate(self.communities)}
        if self.matrix is not None:
            given = np.nan_to_num(np.array(self.matrix, float), nan=np.inf, posinf=np.inf)
            direct = np.maximum(given, given.T)
        else:
            for road in self.roads or ():
                index.setdefault(road.start, len(index))
                index.setdefault(road.end, len(index))
            direct = np.full((len(index), len(index)), np.inf)
            for road in self.roads or ():
                i, j = index[road.start], index[road.end]
                direct[i, j] = direct[j, i] = min(direct[i, j], road.km)
        keep = [index[name] for name in self.ids]
        return closure(direct)[np.ix_(keep, keep)]

    def with_parameters(self, **changes: Any) -> "Instance":
        """A copy with some parameters changed. It shares the distances already worked out."""
        copy = object.__new__(Instance)
        copy.__dict__.update(self.__dict__, parameters=self.parameters.changed(**changes))
        return copy
