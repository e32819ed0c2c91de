"""What each area needs in a model with own variables, by small MIPs over the rules that lie within the area.

Any choice of rows is a relaxation, so each bound holds whatever the other rows say.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from bnp.mip import Effort, Program
from bnp.model.conditioning import for_a_mip
from bnp.model.expression import total
from bnp.model.master import Master
from bnp.model.problem import replace_field
from bnp.model.rows import Row, Rows
from bnp.runtime.run import Run
from bnp.search.covering import solve_for_bound
from pricing.arrays import Floats, Ints
from pricing.routes import Routes

NAME = "area-models"
_NODES, _MOST_EDGES = 400, 8
_FAINTEST = 1e-9
"""A weight below this share of the largest is set to 0. Any weights give a valid row, if the solver sees them all."""


def area_rows(master: Master, placing_rows: Sequence[Row], side_rows: Sequence[Row], run: Run) -> list[Row]:
    """Raises `area_workers`, and gives the least that each area costs."""
    problem, found = master.problem, list[Row]()
    area_of = np.concatenate([problem.area_of, problem.area_of, problem.area_of[master.hosts]])
    placing, theirs = (_by_area(rows, area_of) for rows in (placing_rows, side_rows))
    fewest, limits = problem.area_workers.copy(), master.limits()
    for area, rows in theirs.items():
        model = _Model(master, [*placing.get(area, ()), *rows], problem.areas[area], limits, run)
        if model.workers is not None:
            fewest[area] = max(fewest[area], math.ceil(model.workers[0] - 1e-4))
            for linear in dict.fromkeys([master.cost, master.objective]):
                found += model.least(linear.factors)
    replace_field(problem, "area_workers", fewest)
    return found


def _by_area(rows: Sequence[Row], area_of: Ints) -> dict[int, list[Row]]:
    """The rows without route terms whose workers, leaders and assignments are those of one area."""
    grouped: dict[int, list[Row]] = {}
    for row in rows:
        if not row.terms and len(areas := set(area_of[row.variables[row.variables < len(area_of)]].tolist())) == 1:
            grouped.setdefault(areas.pop(), []).append(row)
    return grouped


def _visible(weights: Floats) -> Floats:
    return np.where(np.abs(weights) < _FAINTEST * np.abs(weights).max(), 0.0, weights)


class _Model:
    def __init__(self, master: Master, rows: list[Row], members: Ints, limits: tuple[Floats, Floats], run: Run) -> None:
        self.master, self.run, self.program = master, run, Program()
        self.named = named = np.unique(np.concatenate([members, *(row.variables for row in rows)]))
        self.program.columns(0.0, *(ends[named] for ends in limits))
        self.program.whole[:] = master.whole[named]
        columns, none = np.searchsorted(named, np.arange(len(master.whole))), Routes.of([], master.network)
        Rows(for_a_mip(rows, master), master).add_to(self.program, columns, none, columns[:0])
        self.is_worker = (named < master.size).astype(float)
        self.workers = self._solve(self.is_worker)

    def least(self, factors: Floats) -> Iterator[Row]:
        """The lower hull of its share of a sum over its workers, from the fewest workers to the least share."""
        is_leader = (self.named >= self.master.size) & (self.named < 2 * self.master.size)
        share = _visible(factors[self.named] * ~is_leader)
        if np.ptp(share[self.is_worker > 0]) == 0 and not share[self.is_worker == 0].any():
            return  # it only counts workers
        if (cheapest := self._solve(share)) is None:
            return
        yield self._row(share, cheapest[0])
        edges = [(self.workers and self.workers[1], cheapest[1])]
        for few, cheap in islice(edges, _MOST_EDGES):  # the list grows meanwhile
            if few is not None and cheap is not None and (more := round(self.is_worker @ (cheap - few))) > 0:
                weights = _visible(share + max(share @ (few - cheap), 0) / more * self.is_worker)
                if between := self._solve(weights):
                    if between[1] is not None and weights @ (few - between[1]) > 1e-6:
                        edges += [(few, between[1]), (between[1], cheap)]
                    yield self._row(weights, between[0])

    def _solve(self, cost: Floats) -> tuple[float, Floats | None] | None:
        """A finite bound, with the best solution. Costs below 1 are scaled up, or the solver could overlook them."""
        unit = 2.0 ** math.floor(math.log2(np.abs(cost[cost != 0]).min(initial=1)))
        self.program.cost = cost / unit
        outcome = solve_for_bound(self.program, Effort(nodes=_NODES), len(cost), self.run)
        return (unit * outcome.bound, outcome.values) if math.isfinite(outcome.bound) else None

    def _row(self, weights: Floats, least: float) -> Row:
        left = total(w * self.master.expression_of(k) for k, w in zip(self.named.tolist(), weights.tolist()) if w)
        return Row.of(left >= least, self.master, NAME)
