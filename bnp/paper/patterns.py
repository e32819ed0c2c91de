"""Strategies 2 and 3: the ways to split a cycle's visits over its stops."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache

import numpy as np

from bnp.paper.tours import Floats, Indices

Count = Callable[[Indices, Indices], int]
"""The patterns of many tours, from the most workers at their stops and the visits that they allow."""


def splits(most: Sequence[int], visits: int, unvisited: int) -> Iterator[tuple[int, ...]]:
    """Each way to make exactly `visits` visits, at most `most[k]` at stop k, with at most `unvisited` stops at 0."""
    if not len(most) - unvisited <= visits <= sum(most) or min(visits, unvisited) < 0:
        return
    if not most:
        yield ()
        return
    for here in range(min(most[0], visits) + 1):
        for rest in splits(most[1:], visits - here, unvisited - (here == 0)):
            yield here, *rest


@lru_cache(maxsize=4096)
def non_dominated(most: tuple[int, ...], visits: int) -> tuple[tuple[int, ...], ...]:
    """The visits that Algorithm 1 gives a tour with time for `visits`, whose stops hold at most `most` workers.

    Every worker is visited if there is time (lines 17-21). Otherwise the day is full, and at most one stop, which
    then serves only as the base, gets no visit (lines 11-15 and 23-35).
    """
    return tuple(splits(most, min(visits, sum(most)), unvisited=1))


def rooted(most: Sequence[int], visits: int) -> Iterator[tuple[int, tuple[int, ...]]]:
    """Every useful pattern, dominated or not, with the position of each stop that may be its base."""
    for total in range(1, visits + 1):
        for pattern in splits(most, total, unvisited=1):
            for base in [pattern.index(0)] if 0 in pattern else range(len(pattern)):
                yield base, pattern


def count_non_dominated(most: Indices, visits: Indices) -> int:
    """The number of `non_dominated` patterns of many tours, one a row, without listing them."""
    total = np.minimum(visits, most.sum(axis=1))
    return round(_ways(most, total)[:, np.arange(len(most)), total].sum())


def count_rooted(most: Indices, visits: Indices) -> int:
    """The number of `rooted` patterns of many tours, one a row, without listing them."""
    all_visited, one_unvisited = _ways(most, visits)[:, :, 1:]
    in_time = np.arange(all_visited.shape[1]) < visits[:, None]
    return round((most.shape[1] * all_visited + one_unvisited)[in_time].sum())


def _ways(most: Indices, visits: Indices) -> Floats:
    """The number of splits, by stops unvisited (0 or 1), tour, and visits made."""
    made = np.arange(visits.max(initial=0) + 1)
    ways = np.zeros((2, len(most), len(made)))
    ways[0, :, 0] = 1
    for here in most.T:
        below = ways.cumsum(axis=2) - ways
        longer = below - np.take_along_axis(below, (made - here[:, None]).clip(0)[None], axis=2)
        longer[1] += ways[0]
        ways = longer
    return ways
