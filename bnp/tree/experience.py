"""What a search learns as it goes, apart from its tree. None of it is needed for a proof.

It is made of sums, so that what several processes and several runs have learnt adds up.
"""

import math
from collections import Counter, deque
from collections.abc import Iterator, MutableMapping, Sequence
from typing import Any, NamedTuple

from bnp.errors import number, text
from bnp.tree.open_node import Origin

_LEAST_DISTANCE = 1e-3
"""A child that moves the solution less counts as moving it so far."""

Sums = dict[str, tuple[float, int]]
"""For each child of each branching, the sum of its gains for a unit of distance, and their number."""


class Lessons(NamedTuple):
    """Some experience as plain data."""

    pseudo_costs: Sums
    counters: dict[str, float]
    cuts: tuple[str, ...] = ()
    """The texts of cuts that hold in the whole tree."""


class PseudoCosts:
    """The mean gain of each child of each disjunction that has been branched on or probed."""

    def __init__(self) -> None:
        self.sums: Sums = {}
        self.news: Sums = {}
        """The part of the sums that no other process has heard of."""

    def learn(self, origin: Origin[Any], gain: float) -> None:
        rate = max(gain, 0.0) / max(origin.distances[origin.child], _LEAST_DISTANCE)
        learnt = {f"{origin.key} {origin.child}": (rate, 1)}
        _add(self.sums, learnt)
        _add(self.news, learnt)

    def predict(self, key: str, distances: Sequence[float]) -> tuple[float, ...] | None:
        """The gain of each child; None unless each has been seen."""
        gains = []
        for child, distance in enumerate(distances):
            if (seen := self.sums.get(f"{key} {child}")) is None:
                return None
            total, count = seen
            gains.append(distance * total / count)
        return tuple(gains)


def _add(sums: Sums, more: Sums) -> None:
    for key, (total, count) in more.items():
        total_before, count_before = sums.get(key, (0.0, 0))
        sums[key] = total_before + total, count_before + count


class Counters(MutableMapping[str, float]):
    """Numbers by name, each 0 until it is set."""

    def __init__(self) -> None:
        self._values: dict[str, float] = {}

    def __getitem__(self, name: str) -> float:
        return self._values.get(name, 0.0)

    def __setitem__(self, name: str, value: float) -> None:
        self._values[text("a counter's name", name)] = number("a counter", value, -math.inf)

    def __delitem__(self, name: str) -> None:
        self[name] = 0.0

    def __contains__(self, name: object) -> bool:
        return name in self._values

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)


class Experience:
    """The pseudo-costs, the plug-ins' counters, and the latest global cuts of other processes."""

    def __init__(self, most_cuts: int) -> None:
        self.pseudo_costs = PseudoCosts()
        self.counters = Counters()
        self.cuts = deque[str](maxlen=most_cuts)
        self._told = Counter[str]()
        """The counters as other processes know them."""

    def lessons(self) -> Lessons:
        """All of it."""
        return Lessons(dict(self.pseudo_costs.sums), dict(self.counters))

    def take_news(self) -> Lessons:
        """What this process has learnt by itself since the last call."""
        sums = self.pseudo_costs.news
        self.pseudo_costs.news = {}
        changes = {name: value - self._told[name] for name, value in self.counters.items() if value != self._told[name]}
        self._told = Counter(dict(self.counters))
        return Lessons(sums, changes)

    def add(self, lessons: Lessons) -> None:
        """Take in what another process or an earlier run has learnt."""
        _add(self.pseudo_costs.sums, lessons.pseudo_costs)
        for name, change in lessons.counters.items():
            self.counters[name] += change
        self._told.update(lessons.counters)
        self.cuts.extend(lessons.cuts)
