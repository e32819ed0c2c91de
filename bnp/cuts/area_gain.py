import math
from collections.abc import Iterator

import numpy as np

from bnp import mip
from bnp.plugins import Inequality, Node, Problem, covers, floor, separator, total, visits, workers
from pricing.arrays import Ints

_NODES, _LARGE = 100, 1000
"""A MIP's nodes, which are fewer beyond so many assignments."""
_STEP, _FLATTEST = 1.6, 1e-3
_AT_HOME = (0.0, 0.5)
"""The shares of a worker that a full day at home may make up for."""


@separator(priority=50)
class AreaGain:
    """Under a budget, so many workers in an area cover only so many of its people."""

    def __init__(self, violation: float = 0.002) -> None:
        """`violation` is in workers' capacities."""
        self.violation = violation
        self.hulls: dict[tuple[int, float], _Hull] = {}

    def separate(self, node: Node) -> Iterator[Inequality]:
        problem, full = node.problem, node.problem.parameters.visits(0)
        if problem.parameters.budget is None:
            return
        short = np.maximum(1 - node.x.sum(axis=0), 1e-9) * (problem.load + 1e-9)
        guess = min(float(np.average(problem.load, weights=short)), 0.9)  # about what one more worker would cover
        days = node.route_values @ (node.route_visits == full) * (full > problem.riding_visits)
        for a, area in enumerate(problem.areas):
            if len(area) == 1 or problem.must_cover[area].all():
                continue
            covered, towns = node.x[:, area].sum(axis=0) @ problem.load[area], area[problem.most_workers[area] >= full]
            for credit in _AT_HOME if days[area].any() else _AT_HOME[:1]:
                hull = self.hulls[a, credit] = self.hulls.get((a, credit)) or _Hull(problem, area, credit)
                staff = node.y[area].sum() - credit * days[area].sum()
                while hull.refine(staff, covered - self.violation, guess):
                    node.checkpoint()
                for slope, most in hull.limits.items():
                    if covered - slope * staff > most + self.violation:
                        at_home = total(credit * floor(visits(j) / full) for j in towns if credit)
                        load = total(problem.load[j] * covers(None, j) for j in area)
                        yield load - slope * (workers(area) - at_home) <= most


class _Hull:
    """The upper hull of an area's covered load over its *staff*: the workers, less a credit for each day at home."""

    def __init__(self, problem: Problem, area: Ints, credit: float) -> None:
        load, (host, covered) = problem.load[area], np.nonzero(problem.can_cover[np.ix_(area, area)])
        full, most = max(problem.parameters.visits(0), 1), problem.most_workers[area]
        self.program = program = mip.Program()
        y, days = program.columns(0.0, problem.least_workers[area], most), program.columns(0.0, 0, most // full)
        x = program.columns(-load[covered], 0, 1)
        program.put(program.rows(problem.must_cover[area], 1)[covered], x, 1.0)
        enough = program.rows(-np.inf, 2e-9 + 1e-13 * load.sum(), len(area))
        program.put(enough[host], x, load[covered])
        program.put(enough, y, -1.0)
        link = program.rows(-np.inf, 0, len(host))
        program.put(link, x, np.maximum(np.ceil(load[covered] * (1 - 1e-13) - 2e-9), 1))
        program.put(link, y[host], -1.0)
        filled = program.rows(-np.inf, 0, len(area))
        program.put(filled, days, full)
        program.put(filled, y, -1.0)
        self.gain, self.staff = -program.cost, np.zeros(len(program.cost))
        self.staff[y], self.staff[days] = 1, -credit
        self.points: dict[float, float] = {}
        """The most load that is known to be covered, by the staff. They only suggest slopes."""
        self.limits: dict[float, float] = {}
        """By slope, a proven bound on the covered load less so much for each of the staff."""

    def _slope(self, staff: float, covered: float, guess: float) -> float | None:
        """That of the edge above this staff, or a step towards it. None if this load is not above the hull."""
        left, right = [k for k in self.points if k <= staff + 1e-6], [k for k in self.points if k > staff + 1e-6]
        edges = [(a, (self.points[b] - self.points[a]) / (b - a)) for a in left for b in right]
        height, slope = max(((self.points[a] + s * (staff - a), s) for a, s in edges), default=(-math.inf, None))
        if max([height, *(self.points[k] for k in left)]) >= covered:
            return None
        if slope is not None or not self.limits:
            return guess if slope is None else slope
        return max(min(self.limits) / _STEP, _FLATTEST) if left else min(max(self.limits) * _STEP, 1.0)

    def refine(self, staff: float, covered: float, guess: float) -> bool:
        """Bound the hull at one more slope, if that may cut off this load of this staff."""
        is_cut = any(covered - slope * staff > most for slope, most in self.limits.items())
        if is_cut or (slope := self._slope(staff, covered, guess)) is None or slope in self.limits:
            return False
        self.program.cost = slope * self.staff - self.gain
        nodes = math.ceil(_NODES * min(1, _LARGE / np.count_nonzero(self.gain)) ** 3)
        outcome = mip.solve(self.program, mip.Effort(nodes=nodes, gap=1e-3))
        self.limits[slope] = -outcome.bound + 1e-6 if math.isfinite(outcome.bound) else math.inf
        if (values := outcome.values) is not None:
            count = float(self.staff @ values)
            self.points[count] = max(self.points.get(count, 0.0), float(self.gain @ values))
        return True
