"""Small pieces of a district whose roots keep a gap."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import product
from typing import Any

import numpy as np

from bnp.discovery.finding import NoFinding
from bnp.domain.instance import FEATURES, Instance, piece_of
from bnp.errors import PluginError, listed
from bnp.inspection.live import LiveNode
from bnp.inspection.model import root_within
from bnp.io.formats import instance_from_dict, instance_to_dict
from bnp.model.expression import Inequality, leaders, workers
from bnp.model.problem import Problem
from bnp.params.discovery import Discovering
from bnp.plugins.plugin import SOME_OPTIMUM, Plugin, plugin_of
from bnp.plugins.views import Node
from bnp.runtime.limits import Limits
from bnp.solver import solve
from pricing.arrays import Floats

Members = tuple[int, ...]
"""Some communities of the district, ascending."""
_FRACTIONAL = 1e-3


class GapKind(IntEnum):
    """The kind of a root's gap. The later kinds are the rarer."""

    NONE = 0
    IN_LEADERS = 1
    """Fixing the totals of workers and leaders closes it, and the LP has another total of leaders."""
    IN_WORKERS = 2
    """Fixing them closes it, and the LP has the right total of leaders."""
    BEYOND_TOTALS = 3


@dataclass(frozen=True)
class Piece:
    """A small instance with its root after all cuts, and the least objective of its plans."""

    root: LiveNode
    optimum: float
    totals: tuple[int, int]
    """The workers and the leaders of an optimal plan."""
    at_totals: LiveNode | None
    """The root with those totals fixed, as the first branchings would fix them; None if that leaves no gap."""

    @property
    def kind(self) -> GapKind:
        if self.at_totals is not None:
            return GapKind.BEYOND_TOTALS
        return GapKind.IN_LEADERS if abs(self.root.w.sum() - self.totals[1]) > _FRACTIONAL else GapKind.IN_WORKERS


class Solver:
    """It solves small instances with some keywords of `bnp.solve`, and stops at some limits."""

    def __init__(self, settings: Mapping[str, Any], params: Discovering, limits: Limits) -> None:
        self.settings = settings
        self.params = params
        self._limits = limits

    def root(self, instance: Instance, *added: Plugin, totals: tuple[int, int] | None = None) -> LiveNode | None:
        """The root after all cuts, with more plug-ins, and perhaps with fixed totals. None if its LP is infeasible."""
        plugins = [*self.settings["plugins"], *added, *([] if totals is None else [_fixing(*totals)])]
        return root_within(self._limits, instance, **{**self.settings, "plugins": plugins})

    def piece(self, instance: Instance) -> Piece | None:
        """None if the root has no gap, or the instance no plan. Raises NoFinding if no optimum is proved."""
        node = self.root(instance)
        if node is None or not fractional_parts(node).any():
            return None
        result = solve(instance, **self.settings, **self._limits.as_keywords(), node_limit=self.params.piece_nodes)
        if result.status == "interrupted":
            raise KeyboardInterrupt
        self._limits.checkpoint()
        if result.status not in ("optimal", "infeasible"):
            raise NoFinding(f"its solve ended with the status {result.status}, so its gap is not known")
        optimum = result.lower_bound
        if result.plan is None or optimum - node.bound < self.params.least_gap:
            return None
        totals = result.plan.totals
        fixed = self.root(instance, totals=totals)
        has_gap = fixed is not None and optimum - fixed.bound >= self.params.least_gap
        return Piece(node, optimum, totals, fixed if has_gap else None)


class Pieces:
    """The pieces of one district, each solved as an instance of its own."""

    def __init__(self, district: Instance, solver: Solver, pass_over: Callable[[Instance, str], None]) -> None:
        """`pass_over` gets each piece whose gap stays unknown, and the cause."""
        self._district = district
        self._solver = solver
        self._pass_over = pass_over
        self.kinds: dict[Members, GapKind] = {}
        """That of the gap of each piece that has been solved. The pieces are not kept, as each holds an LP."""

    def kind(self, communities: Iterable[int]) -> GapKind:
        members = tuple(sorted(communities))
        if members not in self.kinds:
            piece = self.solved(members)
            self.kinds[members] = GapKind.NONE if piece is None else piece.kind
        return self.kinds[members]

    def shrunk(self, communities: Sequence[int]) -> Members:
        """Some of the communities, none of which can be dropped without losing their kind of gap. The last go first."""
        for dropped in reversed(communities):
            rest = [k for k in communities if k != dropped]
            if rest and self.kind(rest) >= self.kind(communities):
                return self.shrunk(rest)
        return tuple(sorted(communities))

    def solved(self, members: Members) -> Piece | None:
        """The piece as its file would give it; None if it has no gap, or no people."""
        if not self._district.population[list(members)].any():
            return None
        piece = replace(piece_of(self._district, members), name=f"a piece of {self._district.name or 'a district'}")
        try:
            return self._solver.piece(instance_from_dict(instance_to_dict(piece)))
        except NoFinding as cause:
            self._pass_over(piece, str(cause))
            return None
        except PluginError as error:
            error.message += f"\nThis was on the piece {listed(piece.ids)}. A plug-in must work on any instance here."
            raise


def _fixing(worker_count: int, leader_count: int) -> Plugin:
    def fixed_totals(problem: Problem) -> Iterator[Inequality]:
        yield workers() == worker_count
        yield leaders() == leader_count

    return plugin_of("inequalities", fixed_totals, keeps=SOME_OPTIMUM, knows=FEATURES)


def fractional_parts(node: Node) -> Floats:
    """For each community, how far from integers are its staff, its covers, and the routes that touch it."""

    def distance(values: Floats) -> Floats:
        away: Floats = np.abs(values - values.round())
        return away * (away > _FRACTIONAL)

    parts: Floats = distance(node.y) + distance(node.w) + distance(node.x).sum(axis=1)
    for season in node.seasons:
        parts += distance(season.route_values) @ _touches(season)
    return parts


def neighbourhoods(node: Node, small: int, most: int) -> Iterator[list[int]]:
    """Sets of up to `most` communities around the most fractional ones, the smaller sets first.

    Each set of `small` communities has all but one from the start of an order, and one from further on.
    """
    orders = list(_orders(node, min(most, node.problem.size)))
    largest = max(map(len, orders), default=0)
    start = min(small, largest) - 1
    for last, order in product(range(start, largest), orders):
        yield [*order[:start], order[last]]
    for size, order in product(range(start + 2, largest + 1), orders):
        yield order[:size]


def _orders(node: Node, size: int) -> Iterator[list[int]]:
    """Two orders of communities from each fractional one: along the LP's routes and covers, and by distance."""
    parts = fractional_parts(node)
    touches = _touches(node)
    links = touches.T @ (touches * node.route_values[:, None]) + node.x + node.x.T
    for centre in np.argsort(-parts, kind="stable")[: np.count_nonzero(parts)].tolist():
        nearness = 1e-3 / (1 + node.problem.distance[centre])
        for pull in (links, np.zeros_like(links)):
            order = [centre]
            while len(order) < size:
                attraction = pull[order].sum(axis=0) + nearness
                attraction[order] = -1
                order.append(int(attraction.argmax()))
            yield order


def _touches(node: Node) -> Floats:
    """`[r, j]` is 1 if the `r`-th route in use visits `j` or starts there."""
    touches: Floats = (node.route_visits > 0).astype(float)
    touches[np.arange(len(touches)), node.route_bases] = 1
    return touches
