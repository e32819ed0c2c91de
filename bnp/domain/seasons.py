"""The seasons of a year, each with its own roads and speed."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from bnp.domain.distances import Matrix
from bnp.domain.limits import MOST_SEASONS
from bnp.domain.matrix import checked_matrix
from bnp.domain.places import Road, checked_lines, checked_roads
from bnp.errors import InputError, about, identifier, items, number, shown

_SHARES = 1e-6
"""How far the shares may be from adding up to 1."""


@dataclass(frozen=True, eq=False)
class Season:
    """A share of the year. Where it gives no `speed`, or neither `roads` nor a `matrix`, the instance's count.

    Those two, and `road_lines`, are as in an `Instance`.
    """

    name: str
    share: float
    speed: float | None = None
    roads: Sequence[Road] | None = field(default=None, repr=False)
    matrix: Matrix | None = field(default=None, repr=False)
    road_lines: Sequence[Sequence[Sequence[float]]] = field(default=(), repr=False, kw_only=True)

    def __post_init__(self) -> None:
        own = self.__dict__
        own["name"] = identifier("a season's name", self.name)
        with about(f"the season {shown(self.name)}"):
            own["share"] = number("share", self.share, 0, 1)
            own["speed"] = None if self.speed is None else number("speed", self.speed, 1e-9, 1e9)
            own["road_lines"] = checked_lines(self.road_lines)
            if self.roads is not None and self.matrix is not None:
                raise InputError("give roads or distances, not both")

    @property
    def has_own_roads(self) -> bool:
        return self.roads is not None or self.matrix is not None

    def _key(self) -> tuple[object, ...]:
        return self.name, self.share, self.speed, self.road_lines

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Season):
            return NotImplemented
        return (self._key(), self.roads) == (other._key(), other.roads) and bool(np.all(self.matrix == other.matrix))

    def __hash__(self) -> int:
        return hash(self._key())


def checked_seasons(given: Iterable[Season], ids: Sequence[str], roads: Sequence[Road]) -> tuple[Season, ...]:
    """`ids` and `roads` are the instance's."""
    seasons = items("seasons", given, Season)
    if len(seasons) > MOST_SEASONS:
        raise InputError(f"{len(seasons)} seasons are more than the limit of {MOST_SEASONS}")
    for twin, count in Counter(season.name for season in seasons).most_common(1):
        if count > 1:
            raise InputError(f"{count} seasons have the name {shown(twin)}")
    if seasons and abs((total := math.fsum(season.share for season in seasons)) - 1) > _SHARES:
        raise InputError(f"the seasons' shares must add up to 1, not {total:.12g}")
    return tuple(_checked(season, ids, roads) for season in seasons)


def _checked(season: Season, ids: Sequence[str], roads: Sequence[Road]) -> Season:
    with about(f"the season {shown(season.name)}"):
        if season.roads is not None:
            return replace(season, roads=checked_roads(season.roads, ids, part_of=roads))
        if season.matrix is not None:
            matrix = checked_matrix(season.matrix, ids)
            matrix.flags.writeable = False
            return replace(season, matrix=matrix)
    return season
