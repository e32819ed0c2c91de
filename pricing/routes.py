"""Routes, which are the columns of the master: one as a tuple, and many as arrays."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pricing.arrays import Floats, Ints, best_of_group, pack
from pricing.network import Network

NOWHERE = -1
"""The padding at the end of a path. Arrays that a path indexes have a last entry of zero for it."""


class Route(NamedTuple):
    """A day's ride. `stops` are in riding order, the base first; `visits[k]` are made at `stops[k]`."""

    stops: tuple[int, ...]
    visits: tuple[int, ...]
    km: float

    @property
    def base(self) -> int:
        return self.stops[0]

    def renumbered(self, number: Mapping[int, int] | Sequence[int]) -> "Route":
        """The same ride, where community `j` has the number `number[j]`."""
        return self._replace(stops=tuple(number[stop] for stop in self.stops))


@dataclass(frozen=True, eq=False)
class Routes:
    """Many routes as arrays, with a row for each route."""

    base: Ints
    path: Ints
    """The stop of each visit in riding order, and then NOWHERE. A stop with two visits stands twice."""
    km: Floats

    @staticmethod
    def of(routes: Sequence[Route], network: Network) -> "Routes":
        path = np.full((len(routes), max(1, network.most_visits)), NOWHERE, np.int32)
        for row, route in zip(path, routes):
            visited = [stop for stop, count in zip(route.stops, route.visits) for _ in range(count)]
            row[: len(visited)] = visited
        return Routes(np.array([r.base for r in routes], np.int32), path, np.array([r.km for r in routes], float))

    @staticmethod
    def along(base: Ints, path: Ints, network: Network) -> "Routes":
        """The routes with these bases and paths, measured on the network."""
        tours = Routes(base, path, np.zeros(0)).tours()
        return Routes(base, path, network.km_of(tours))

    @staticmethod
    def join(parts: Sequence["Routes"]) -> "Routes":
        return Routes(
            np.concatenate([part.base for part in parts]),
            np.concatenate([part.path for part in parts]),
            np.concatenate([part.km for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.base)

    @property
    def nbytes(self) -> int:
        return self.base.nbytes + self.path.nbytes + self.km.nbytes

    def __getitem__(self, rows: Any) -> "Routes":
        is_numbers = isinstance(rows, np.ndarray) and rows.dtype.kind == "i"
        path = self.path.take(rows, axis=0) if is_numbers else self.path[rows]  # `take` is several times quicker
        return Routes(self.base[rows], path, self.km[rows])

    def __iter__(self) -> Iterator[Route]:
        for base, path, km in zip(self.base.tolist(), self.path.tolist(), self.km.tolist()):
            visits = {base: 0}
            for stop in path:
                if stop != NOWHERE:
                    visits[stop] = visits.get(stop, 0) + 1
            yield Route(tuple(visits), tuple(visits.values()), km)

    def shifted(self, by: int) -> "Routes":
        """The same rides, where each stop's number is so much higher."""
        if by == 0:
            return self
        return Routes(self.base + by, np.where(self.path == NOWHERE, NOWHERE, self.path + by), self.km)

    def in_layer(self, k: int, network: Network) -> tuple[Ints, "Routes"]:
        """The rows that lie in the `k`-th layer, and those routes in the layer's numbers."""
        if len(network.layers) == 1:
            return np.arange(len(self)), self
        rows = np.flatnonzero(self.base // network.layer_size == k)
        return rows, self[rows].shifted(-network.stops_of(k).start)

    def keys(self) -> list[tuple[int, ...]]:
        """A hashable key for each route: its base and its path."""
        return list(map(tuple, np.column_stack([self.base, self.path]).tolist()))

    def tours(self) -> Ints:
        """Each path with its base at both ends and in place of the padding."""
        home = self.base[:, None]
        return np.hstack([home, np.where(self.path == NOWHERE, home, self.path), home])

    def visit_matrix(self, size: int) -> Floats:
        """`[r, j]` is the visits of route `r` to community `j`."""
        cells = np.arange(len(self))[:, None] * (size + 1) + self.path % (size + 1)
        counts = np.bincount(cells.ravel(), minlength=len(self) * (size + 1))
        return counts.reshape(len(self), size + 1)[:, :size].astype(float)

    def best_orders(self, value: Floats) -> Ints:
        """The rows that have the least value among routes with the same base and the same visits."""
        if not len(self):
            return np.zeros(0, int)
        columns = np.column_stack([self.base, np.sort(self.path, axis=1)]) + 1
        best = best_of_group(pack(columns, columns.max()), value)
        return np.flatnonzero(best == np.arange(len(self)))
