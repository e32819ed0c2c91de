"""From the gap of one small instance to an inequality that closes some of it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from bnp.discovery import lifting
from bnp.discovery.finding import Finding, NoFinding
from bnp.discovery.pieces import Piece, Solver
from bnp.discovery.separation import Inseparable, separate
from bnp.discovery.space import TermSpace
from bnp.discovery.terms import Pattern, expression_of
from bnp.domain.instance import FEATURES
from bnp.inspection.live import LiveNode
from bnp.model.expression import Inequality
from bnp.model.rows import Row
from bnp.model.solution import INTEGER
from bnp.plugins.plugin import Plugin, plugin_of
from bnp.plugins.views import Node
from bnp.polytope.hull import Hull
from bnp.polytope.oracle import Halfspace, Oracle, plans_of
from pricing.arrays import Floats


class _Gap(NamedTuple):
    """The gap between a node's bound and the best plan there."""

    node: LiveNode
    bound_of: Callable[[LiveNode], float]
    optimum: float
    solved_with: Callable[[Sequence[str]], LiveNode | None]
    """It gives the node after some inequalities, which are given as texts; None if it is then infeasible."""

    @property
    def size(self) -> float:
        return self.optimum - self.bound_of(self.node)

    def gain(self, after: LiveNode | None) -> float:
        left = 0.0 if after is None else self.optimum - self.bound_of(after)
        return float(np.clip(self.size - left, 0, self.size))


class _Cut(NamedTuple):
    """A valid inequality before and after lifting, and its gain."""

    core: Halfspace
    lifted: Halfspace
    gain: float


class Examiner:
    """It seeks an inequality for a piece or a node. It raises NoFinding, TooLarge or Undecided if it finds none."""

    def __init__(self, patterns: Sequence[Pattern], solver: Solver) -> None:
        self._patterns = patterns
        self._params = solver.params
        self._solver = solver

    def of_piece(self, piece: Piece, name: str) -> Finding:
        """One against the gap that is left once the totals of staff are fixed; without such a gap, against the root's.

        Where the root's fractional totals hide the gain of the former, it comes with the least totals of any plan.
        """
        instance = piece.root.instance
        plans = plans_of(instance, **self._solver.settings)
        space = TermSpace(plans, self._patterns, piece.root.problem.season, self._params)

        def gap_of(node: LiveNode, totals: tuple[int, int] | None) -> _Gap:
            def solved_with(texts: Sequence[str]) -> LiveNode | None:
                return self._solver.root(instance, _separator(texts, space.season), totals=totals)

            return _Gap(node, attrgetter("bound"), piece.optimum, solved_with)

        root = gap_of(piece.root, None)
        if piece.at_totals is None:
            return _finding(name, space, root, self._cut(space, root))
        at_totals = gap_of(piece.at_totals, piece.totals)
        cut = self._cut(space, at_totals)
        texts = [space.python(cut.lifted)]
        after: list[str] = []
        gain = root.gain(root.solved_with(texts))
        if not self._is_enough(gain, root):
            after = _least_totals(space.hull.oracle, piece.root)
            gain = root.gain(root.solved_with([*after, *texts]))
        if not self._is_enough(gain, root):
            return _finding(name, space, root, self._cut(space, root))
        finding = _finding(name, space, root, cut._replace(gain=gain))
        return replace(
            finding, node=at_totals.node, after=tuple(after), gap_at_totals=at_totals.size, gain_at_totals=cut.gain
        )

    def of_node(self, node: LiveNode, name: str) -> Finding:
        """One that holds for all plans of the node's instance, and raises the value of the node's LP."""
        plans = plans_of(node.instance, **self._solver.settings)
        best = plans.cheapest([Row.of(branching, plans.master) for branching in node.branchings])
        if best is None or best.objective - _lp_value(node) < self._params.least_gap:
            raise NoFinding("the node has no plan" if best is None else "the node has no gap")
        space = TermSpace(plans, self._patterns, node.problem.season, self._params)
        gap = _Gap(node, _lp_value, best.objective, lambda texts: node.with_cuts(map(expression_of, texts)))
        return _finding(name, space, gap, self._cut(space, gap))

    def _cut(self, space: TermSpace, gap: _Gap) -> _Cut:
        """An inequality that raises the bound. An LP may have many solutions of nearly the same value."""
        solutions = space.point(gap.node)[None]
        for _ in range(self._params.rounds):
            core, lifted = self._separated(space, solutions)
            node = gap.solved_with([space.python(lifted)])
            gain = gap.gain(node)
            if node is None or self._is_enough(gain, gap):
                return _Cut(core, lifted, gain)
            solutions = np.vstack([solutions, space.point(node)])
        raise NoFinding("inequalities in these terms cut its LP's solutions off, but none raised the bound enough")

    def _is_enough(self, gain: float, gap: _Gap) -> bool:
        return gain >= max(self._params.least_share * gap.size, self._params.least_gap / 2)

    def _separated(self, space: TermSpace, solutions: Floats) -> tuple[Halfspace, Halfspace]:
        params = self._params
        try:
            found = separate(space.hull, space.prices, solutions, params)
        except Inseparable:
            what = "its LP solution" if len(solutions) == 1 else "all of its LP's solutions near the bound"
            raise NoFinding(f"no inequality in these terms cuts off {what}") from None
        if found is None:
            raise NoFinding(f"no inequality was found with coefficients of up to {params.largest_coefficient}")
        core = lifting.tilted_to_a_facet(space.hull, found, solutions, params)
        return core, lifting.lifted(space.hull, core, solutions, params)


def _lp_value(node: LiveNode) -> float:
    return node.solved.solution.objective


def _least_totals(oracle: Oracle, root: Node) -> list[str]:
    """The lower bounds on the totals of workers and of leaders that the root's LP breaks."""
    bounds = []
    for name, places, values in (("workers", oracle.master.y, root.y), ("leaders", oracle.master.w, root.w)):
        weights = np.zeros(oracle.width, int)
        weights[places] = -1
        least = -Hull(oracle).maximum(weights)
        if values.sum() < least - INTEGER:
            bounds.append(f"{name}() >= {least}")
    return bounds


def _separator(texts: Sequence[str], season: str | None) -> Plugin:
    """One that acts as a finding's plug-in does."""

    def on_trial(node: Node) -> Iterator[Inequality]:
        if node.problem.season == season:
            yield from map(expression_of, texts)

    return plugin_of("separator", on_trial, "inequality-on-trial", knows=FEATURES)


def _finding(name: str, space: TermSpace, gap: _Gap, cut: _Cut) -> Finding:
    space.confirm(cut.lifted)
    dimensions = lifting.dimensions(space.hull, cut.lifted)
    return Finding(
        name=name,
        text=space.python(cut.lifted),
        core=space.python(cut.core),
        latex=space.latex(cut.lifted),
        shape=space.shape(cut.core),
        node=gap.node,
        gap=gap.size,
        gain=cut.gain,
        face_dimension=dimensions.face,
        polytope_dimension=dimensions.polytope,
        needs=space.needs,
    )
