"""Algorithm 1: the set Ω of non-dominated cycles."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from bnp.domain.instance import Instance
from bnp.paper.patterns import Count, count_non_dominated, non_dominated
from bnp.paper.tours import Tours, tours


class Cycle(NamedTuple):
    """`visits[k]` is the paper's b at `stops[k]`, and `km` is that of the shortest tour."""

    stops: tuple[int, ...]
    visits: tuple[int, ...]
    km: float


class Omega:
    """The cycles through the communities in `most`, which gives the most workers of each."""

    def __init__(self, instance: Instance, most: Mapping[int, int]) -> None:
        self.instance = instance
        self.places = np.array(sorted(most), np.intp)
        self.most = np.array([min(most[i], instance.parameters.visits(0)) for i in sorted(most)], np.intp)

    def tours(self) -> Iterator[Tours]:
        """Their stops are indices of `places`."""
        km = self.instance.distances
        if len(self.places) < len(km):
            km = km[np.ix_(self.places, self.places)]
        return tours(km, self.instance.parameters)

    def fits(
        self,
        room: float,
        size: Callable[[int], float],
        checkpoint: Callable[[], None],
        count: Count = count_non_dominated,
    ) -> tuple[bool, int]:
        """Count the cycles, each of the `size` for its number of stops, until they exceed `room`. None is kept."""
        counted = 0
        for batch in self.tours():
            checkpoint()
            more = count(self.most[batch.stops], batch.visits)
            counted += more
            room -= more * size(batch.stops.shape[1])
            if room < 0:
                return False, counted
        return True, counted

    def rows(self) -> Iterator[tuple[tuple[int, ...], tuple[int, ...], int, float]]:
        """Each tour's stops, their most workers, its visits and its km."""
        for batch in self.tours():
            columns = self.places[batch.stops], self.most[batch.stops], batch.visits, batch.km
            for stops, most, visits, km in zip(*(column.tolist() for column in columns)):
                yield tuple(stops), tuple(most), visits, km

    def __iter__(self) -> Iterator[Cycle]:
        for stops, most, visits, km in self.rows():
            for pattern in non_dominated(most, visits):
                yield Cycle(stops, pattern, km)
