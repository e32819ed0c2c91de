"""The passes that answer a question at one base."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from pricing.arrays import Floats, Ints
from pricing.compiled.bounds import Bounds, turn_round
from pricing.compiled.graph import Graph, Words
from pricing.compiled.labeling import DONE, EXACT, PAUSED, QUICK, RELAXED, Pass, go_on
from pricing.compiled.labels import Labels, label_bytes
from pricing.compiled.memory import narrowest, widen, widest
from pricing.compiled.orders import mark_passed
from pricing.compiled.walk import Walk, walk_on
from pricing.routes import NOWHERE

_FIRST_ROOM, _GROWTH, _MOST_LABELS = 4000, 3, 1_000_000
"""The labels that the first exact pass has room for, how that grows, and up to where."""
_SETTING_UP = 10_000
"""The steps that a base counts for before its first pass."""
_RELAXED_SHARE = 8
"""The steps that relaxed passes get, for each step of an exact pass that ran out of room."""
_STEPS_PER_LABEL = 100
"""A walk counts as out of room after so many steps for each label of it."""
_BATCH = 2000


class Outcome(NamedTuple):
    paths: list[list[int]]
    costs: list[float]
    least: float
    is_settled: bool
    steps: int


class Base:
    """Seeks the routes of a graph below a threshold, which may be lowered but never raised."""

    def __init__(
        self, graph: Graph, below: float, every_order: bool, memory: float, checkpoint: Callable[[], None]
    ) -> None:
        """`memory` is the bytes that the labels may take."""
        self.graph, self.below, self.every_order, self.checkpoint = graph, float(below), every_order, checkpoint
        self.bounds, self.least = Bounds.unknown(graph), -np.inf
        """`least` bounds the cost of the routes that are below the threshold."""
        self.steps = _SETTING_UP
        self._paths: list[list[int]] = []
        """For each route that a pass has found, the community of each visit."""
        self._costs: list[float] = []
        self._most = int(max(1, min(memory / label_bytes(graph), _MOST_LABELS)))
        self._room = min(_FIRST_ROOM, self._most)
        self._none_passed: Words = np.zeros((len(graph.stops), *graph.touches.shape[::2]), np.uint64)
        self._memory: Words | None = None
        """That of the next relaxed pass, once there has been one."""

    @property
    def is_settled(self) -> bool:
        return self.least >= self.below

    def outcome(self) -> Outcome:
        return Outcome(self._paths, self._costs, min(self.least, self.below), self.is_settled, self.steps)

    def bound(self) -> None:
        self.bounds = Bounds.of(self.graph)
        self.least = float(self.bounds.onward[0, 0, 0])
        self.steps += self.bounds.onward.size * len(self.graph.stops) // 50

    def guess(self, count: int) -> None:
        """A quick pass."""
        if not self.is_settled:
            labels = Labels.room_for(min(self._most, 8 * len(self.graph.stops) * len(self.graph.longest)), self.graph)
            self._run(labels, this := Pass.of(QUICK, self.below, widest(self.graph), self._none_passed))
            self._keep(labels, this, count)

    def prove(self, count: int, patient: bool) -> None:
        """Exact passes with ever more room, and relaxed passes after each that runs out of it.

        It is left unsettled when the memory is used up; unless `patient`, also when the second runs out of room.
        """
        self.below = min([self.below, *self._costs])
        passed = self._none_passed if self.is_settled else self._marked()
        while not self.is_settled:
            labels = Labels.room_for(self._room, self.graph)
            done = self._run(labels, this := Pass.of(EXACT, self.below, widest(self.graph), passed))
            self._keep(labels, this, count)
            self.below = float(this.cost.min())
            has_enough = not patient and self._memory is not None
            if done:
                self.least = self.below
            elif has_enough or not self._tighten(_RELAXED_SHARE * int(this.progress[0])):
                return

    def every_route(self, below: Callable[[], float]) -> Iterator[tuple[Ints, Floats]]:
        """Batches of paths, with their costs. Relaxed passes tighten the bounds as the walk draws on."""
        self.bound()
        if self.is_settled:
            return
        graph, levels = self.graph, len(self.graph.longest)
        path, cost = np.empty((_BATCH, levels - 1), np.int32), np.empty(_BATCH)
        tried = np.tile(np.array([0, -1], np.int64), (levels, 1))
        walk = Walk(self.every_order, widest(graph), self._marked(), tried, np.zeros(2, np.int64), path, cost)
        stack = Labels.room_for(levels, graph)
        while walk.progress[1] >= 0 and not self.is_settled:
            self.checkpoint()
            before, found = walk.progress.item(0), walk_on(graph, self.bounds, stack, walk, self.below)
            self.steps += walk.progress.item(0) - before
            yield path[:found].copy(), cost[:found].copy()
            self.below = min(self.below, below())
            if walk.progress[0] > _STEPS_PER_LABEL * self._room and walk.progress[1] >= 0:
                self._tighten(int(walk.progress[0]))

    def _tighten(self, steps: int) -> bool:
        """Take more room, and raise the bounds by relaxed passes for about so many steps. False if there is no more."""
        if self._room == self._most:
            return False
        self._room, until = min(_GROWTH * self._room, self._most), self.steps + steps
        while self.steps < until and not self.is_settled:
            labels = Labels.room_for(self._room, self.graph)
            memory = self._memory = narrowest(self.graph, labels) if self._memory is None else self._memory
            self.bounds.arrival[:] = np.inf
            if not self._run(labels, this := Pass.of(RELAXED, self.below, memory.copy(), self._none_passed)):
                break
            turn_round(self.graph, self.bounds)
            widen(self.graph, labels, this)
            self.least, self._memory = max(self.least, float(this.cost.min())), this.memory
            if (memory == this.memory).all():
                break
        return True

    def _marked(self) -> Words:
        passed = np.zeros_like(self._none_passed)
        if not self.every_order:
            mark_passed(self.graph, passed)
        return passed

    def _run(self, labels: Labels, this: Pass) -> bool:
        """Whether the pass came to its end."""
        outcome = PAUSED
        while outcome == PAUSED:
            self.checkpoint()
            outcome = go_on(self.graph, self.bounds, labels, this)
        self.steps += int(this.progress[0])
        return outcome == DONE

    def _keep(self, labels: Labels, this: Pass, count: int) -> None:
        stops, most = self.graph.stops.tolist(), len(self.graph.longest) - 1
        for last in this.cost.argsort(kind="stable")[:count].tolist():
            if this.cost[last] < this.below:
                path, label = [], this.label.item(last)
                while label:
                    parent = labels.parent.item(label)
                    path += [stops[labels.slot.item(label)]] * (labels.visits.item(label) - labels.visits.item(parent))
                    label = parent
                path += [stops[0]] * int(this.at_base[last])
                self._paths.append(path[::-1] + [NOWHERE] * (most - len(path)))
                self._costs.append(this.cost.item(last))
