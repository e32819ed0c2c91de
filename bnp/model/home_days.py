"""A day with no riding may hold one visit more than any other. How many such days an area has depends on its hosts."""

import math
from typing import NamedTuple

import numpy as np

from bnp.mip.program import Effort
from bnp.model.covering import CoveringMip, components
from bnp.model.loads import staff
from bnp.model.problem import Problem
from pricing.arrays import Ints, add_up

WORKER = 3
"""A worker is weighed as this many days at home, which is near what each is worth at the default salaries."""
_NODES = 600


class HomeCover(NamedTuple):
    least: int
    """A proven lower bound on WORKER times the workers of the area, less its days at home."""
    hosts: Ints
    """The host of each community in the best assignment found."""


def full_day(problem: Problem) -> int | None:
    """The visits of a day at home, if no day with any riding holds as many."""
    full = problem.parameters.visits(0)
    return full if full > problem.riding_visits else None


def home_cover(problem: Problem, area: int) -> HomeCover:
    if area not in problem._home_covers:
        problem._home_covers[area] = _solve(problem, problem.areas[area])
    return problem._home_covers[area]  # type: ignore[no-any-return]


def _solve(problem: Problem, members: Ints) -> HomeCover:
    full, known = problem.parameters.visits(0), problem._covering.solve(members)
    allowed = problem.can_cover[np.ix_(members, members)]
    mip = CoveringMip(allowed, problem._covering.load[members])
    program, y, x = mip.program, mip.y, mip.x
    program.cost[y], program.upper[y] = WORKER, problem.most_workers[members]
    program.put(program.rows(known.fewest, np.inf), y, 1.0)
    spot = components(problem.day_visits == full)  # communities that stand together share their days at home
    spots, spot_of = np.unique(spot[members], return_inverse=True)
    days = program.columns(np.full(len(spots), -1.0), 0, problem.parameters.work_days * np.bincount(spot)[spots])
    enough = program.rows(-np.inf, 0, len(spots))
    program.put(enough, days, full)
    program.put(enough[spot_of], y, -1.0)

    host, covered = mip.host, mip.covered
    start = np.zeros(len(program.cost))
    start[x] = members[host] == known.hosts[covered]
    start[y] = staff(add_up(host, mip.load[covered] * start[x], len(members)))
    start[days] = np.minimum(np.bincount(spot_of, start[y]) // full, program.upper[days])
    with problem._run.during("areas"):
        bound, met = mip.solve(Effort(nodes=_NODES, gap=0.9, start=start), problem._run)
    return HomeCover(math.ceil(max(bound - 1e-4, 0)), members[met[-1]] if met else known.hosts)
