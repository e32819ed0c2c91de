"""The choice of a method for a covering problem."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bnp.mip.program import Effort
from bnp.presolve.covering.covering_mip import MOST_LOAD, covering_mip
from bnp.presolve.covering.host_columns import HostColumns
from bnp.presolve.covering.host_order import HostOrder
from bnp.presolve.covering.packing import HostCost, Packing, best_of_all, count_workers, greedy, undominated
from bnp.presolve.covering.recursion import Recursion, TooLargeError
from bnp.presolve.mips import solve_for_bound
from bnp.runtime.run import Run
from pricing.arrays import Ints, Mask

_STEP, _LAYER, _ORDER = 1e-8, 1e-4, 1.5e-4
"""The work of a step of the recursion, of one of its layers, and of measuring an order of the hosts."""
_ROUNDING = 1e-12
"""The share by which two sums of the same costs may differ."""
_LOOSENESS, _HOPELESS = 20, 1e4
"""An order's size is seldom more than so many times its steps, and moves seldom divide it by more than this."""


class Answer(NamedTuple):
    """What is known of the cheapest cover."""

    bound: float
    """No cover costs less. It is infinite if the hosts' caps allow none."""
    cover: Ints


class CoverSolver:
    """The solver of one packing, for any costs under which the same hosts are plain."""

    def __init__(self, packing: Packing, is_plain: Mask, run: Run) -> None:
        self._packing = packing
        self._is_plain = is_plain
        self._run = run
        self._params = run.options.params.covering

    def exact(self, cost: HostCost) -> Answer | None:
        """The least cost and its cover; None if the area is wide."""
        packing = self._packing
        if self._is_small:
            return Answer(*best_of_all(packing, cost))
        with self._run.during("areas"):
            if self._recursion is None:
                return None
            kept = self._undominated[0]
            bound, cover = self._solved(self._recursion, cost, len(kept))
            is_at_a_tie = packing.total(kept[cover], cost) > bound + _ROUNDING * (1 + abs(bound))
            if is_at_a_tie and self._full_recursion is not None:  # the dropped hosts' tolerance was needed
                return self._solved(self._full_recursion, cost, len(packing.least))
            return Answer(bound, kept[cover])

    def cheapest(self, cost: HostCost, known: Ints) -> Answer:
        """The least of a cost in integers, and its cover. In a wide area: a lower bound, and the cover `known`."""
        answer = self.exact(cost)
        if answer is not None:
            return answer
        with self._run.during("areas"):
            return Answer(HostColumns(self._undominated[1], cost, self._run).bound(), known)

    def fewest(self, least: float) -> Answer:
        """The fewest workers, of whom there are known to be at least so many."""
        if self._is_small:
            return Answer(*best_of_all(self._packing, count_workers))
        cover = greedy(self._packing)
        if self._packing.total(cover) == least:
            return Answer(least, cover)
        bound, cover = self.cheapest(count_workers, cover)
        return self._annealed(Answer(max(bound, least), cover), self._params.moves)

    def closed(self, answer: Answer) -> Answer:
        """The fewest workers after a longer search for a cover, and a MIP that may close a gap of one worker."""
        answer = self._annealed(answer, self._params.thorough_moves)
        workers = self._packing.total(answer.cover)
        load = self._packing.load
        if workers != answer.bound + 1 or load.sum() > MOST_LOAD:
            return answer
        if np.median(load) > self._params.mip_load:
            self._run.skip("covering.mip_load")
            return answer
        program = covering_mip(self._undominated[1], self._params.splittable)
        effort = Effort(workers - 0.5, self._params.mip_nodes, gap=0.9)
        size = int(program.whole.sum())
        with self._run.during("areas"):
            bound = solve_for_bound(program, effort, size, self._run, "covering.mip_nodes").bound
        return answer._replace(bound=max(answer.bound, np.ceil(bound - 1e-4)))

    @cached_property
    def _is_small(self) -> bool:
        covers = np.log(self._packing.allowed.sum(axis=0)).sum()
        return bool(covers <= math.log(self._params.covers_tried))

    @cached_property
    def _undominated(self) -> tuple[Ints, Packing]:
        return undominated(self._packing, self._is_plain)

    @cached_property
    def _recursion(self) -> Recursion | None:
        return self._recursion_of(self._undominated[1])

    @cached_property
    def _full_recursion(self) -> Recursion | None:
        return self._recursion_of(self._packing)

    def _recursion_of(self, packing: Packing) -> Recursion | None:
        """None if it would take too many steps."""
        most = self._params.recursion_steps
        order = HostOrder(packing.allowed)
        order.improve(self._params.order_moves, _HOPELESS * most, self._run.checkpoint)
        self._run.spend_on_mips(_ORDER * order.tried)
        try:
            if order.size > _LOOSENESS * most:
                raise TooLargeError
            return Recursion(packing, order.hosts, most)
        except TooLargeError:
            self._run.skip("covering.recursion_steps")
            return None

    def _solved(self, recursion: Recursion, cost: HostCost, hosts: int) -> Answer:
        self._run.spend_on_mips(_STEP * recursion.steps + _LAYER * hosts)
        return Answer(*recursion.solve(cost, self._run.checkpoint))

    def _annealed(self, answer: Answer, moves_per_pair: int) -> Answer:
        packing = self._packing
        if packing.total(answer.cover) <= answer.bound:
            return answer
        from bnp.presolve.covering.annealing import annealed  # loads Numba, which only a wide area waits for

        kept, relaxed = self._undominated
        reduced = relaxed._replace(excess=packing.excess)
        is_kept = np.isin(answer.cover, kept).all()
        start = np.searchsorted(kept, answer.cover) if is_kept else greedy(reduced)
        with self._run.during("areas"):
            cover = annealed(reduced, start, answer.bound, moves_per_pair * reduced.allowed.sum(), self._run)
        return answer._replace(cover=min(answer.cover, kept[cover], key=packing.total))
