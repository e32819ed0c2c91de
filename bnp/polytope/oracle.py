"""The verifier's MIP over all plans of a small instance, as an oracle that maximises weighted sums."""

import math
from collections.abc import Sequence
from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np

from bnp.domain.checker import broken_rule
from bnp.domain.instance import Instance
from bnp.errors import InputError
from bnp.mip import Effort, Program, solve
from bnp.mip.grid import STEPS
from bnp.model.rows import Row, Rows
from bnp.model.solution import Solution
from bnp.params.discovery import MOST_COMMUNITIES
from bnp.search.method import Method
from bnp.solver import BUILT_IN, prepare
from bnp.text.figures import counted
from bnp.verify.plans import TUNING, Plans, Undecided
from bnp.verify.routes import all_routes
from pricing.arrays import Floats, Ints

MOST_ROUTES = 20_000
"""An instance with more, in all orders and directions, is too large."""
LARGEST_WEIGHT = STEPS
"""The largest integer coefficient that a solver gets as it is."""
_MOST_NODES = 20_000
_ANY_GAP = 1e9


class TooLarge(InputError):
    """The plans of an instance are too many for one MIP."""


class Halfspace(NamedTuple):
    """The points with `weights @ point <= bound`, all in integers."""

    weights: Ints
    bound: int

    def reduced(self) -> "Halfspace":
        """The same without a common divisor."""
        divisor = math.gcd(*self.weights.tolist(), self.bound) or 1
        return Halfspace(self.weights // divisor, self.bound // divisor)

    def opposite(self) -> "Halfspace":
        """The other side of the same hyperplane."""
        return Halfspace(-self.weights, -self.bound)


def plans_of(instance: Instance, **settings: Any) -> Plans:
    """All plans of an instance, under the plug-ins among the keywords of a solve. TooLarge if they are too many."""
    size = len(instance.ids)
    what = f"{instance.name or 'the instance'} is too large to know all of its plans"
    if size > MOST_COMMUNITIES:
        raise TooLarge(f"{what}: it has {size} communities, and the most is {MOST_COMMUNITIES}")
    model = Method(BUILT_IN).searcher(prepare(instance, **settings)).model
    routes = all_routes(model.problem, MOST_ROUTES)
    if routes is None:
        raise TooLarge(f"{what}: its {counted(size, 'community', 'communities')} have over {MOST_ROUTES:,} routes")
    return Plans(model.master, model.side_rows, routes)


class Oracle:
    """It finds the plan that goes furthest in a direction, and remembers each plan as a point.

    A point has the master's variables, and then the days of each route. A continuous variable counts as 0 there.
    """

    def __init__(self, plans: Plans, told_apart: Sequence[Row] = (), within: Sequence[Row] = ()) -> None:
        """Its plans keep the rows `within`. It has each order of a route that the rows `told_apart` need."""
        self.master = plans.master
        self._rows = Rows([*plans.side_rows, *within], self.master)
        self._program, self.routes = plans.as_mip(within, told_apart)
        self.first_route = len(self.master.is_integer)
        self.width = self.first_route + len(self.routes)
        """The number of a point's coordinates."""
        self.lower: Ints = np.floor(self._program.lower[: self.width]).astype(int)
        self.upper: Ints = np.ceil(self._program.upper[: self.width]).astype(int)
        """Bounds on each coordinate."""
        self.solutions: list[Solution] = []
        self.points: list[Ints] = []
        """The point of each of those solutions."""

    def table(self, rows: Sequence[Row]) -> Floats:
        """`[row, coordinate]` is a coefficient of the row's left side."""
        batch = Rows(rows, self.master)
        table = np.zeros((len(rows), self.width))
        np.add.at(table, (batch.row, batch.variable), batch.coefficient)
        route, row, value = batch.entries(self.routes)
        np.add.at(table, (row, self.first_route + route), value)
        return table

    def equations(self) -> list[Halfspace]:
        """Those rows of the MIP that are equations in a point's coordinates, with integer coefficients."""
        program = self._program
        row, column, value = program.entries()
        table = np.zeros((len(program.low), len(program.cost)))
        table[row, column] = value
        is_outside = ~program.whole | (np.arange(len(program.cost)) >= self.width)
        is_usable = (program.low == program.high) & (program.low == program.low.round())
        is_usable &= ~(table % 1).any(axis=1) & ~table[:, is_outside].any(axis=1)
        return [Halfspace(table[k, : self.width].astype(int), int(program.low[k])) for k in np.flatnonzero(is_usable)]

    def search(self, weights: Ints, above: float, face: Halfspace | None = None, is_best: bool = True) -> bool:
        """Add a point with `weights @ point > above`: the furthest, or any. False is a proof that there is none.

        With `face`, only the plans on its hyperplane count. Raises Undecided.
        """
        program = deepcopy(self._program)
        program.cost[:] = 0
        program.cost[: self.width] = -weights
        self._add_row(program, weights, above + 1, math.inf)
        if face is not None:
            self._add_row(program, face.weights, face.bound, face.bound)
        outcome = solve(program, Effort(nodes=_MOST_NODES, gap=0.25 if is_best else _ANY_GAP, tuning=TUNING))
        if outcome.values is None:
            if outcome.bound < math.inf:
                raise Undecided
            return False
        point = self._remember(outcome.values)
        value = int(weights @ point)
        is_off_the_face = face is not None and face.weights @ point != face.bound
        if value <= above or is_off_the_face or (is_best and -outcome.bound > value + 0.5):
            raise Undecided
        return True

    def _add_row(self, program: Program, weights: Ints, low: float, high: float) -> None:
        if np.abs(weights).max(initial=0) > LARGEST_WEIGHT:
            raise Undecided
        program.put(program.rows(low, high), np.arange(self.width), weights.astype(float))

    def _remember(self, values: Floats) -> Ints:
        """Keep a solution of the MIP, once the checker has passed it as a plan."""
        variables, days = np.split(values[: self.width], [self.first_route])
        solution = Solution(self.master, variables, self.routes, days).rounded()
        if broken_rule(self.master.problem.instance, solution.plan()) or self._rows.first_broken(solution):
            raise Undecided
        point: Ints = np.concatenate([variables * self.master.is_integer, days]).round().astype(int)
        self.solutions.append(solution)
        self.points.append(point)
        return point
