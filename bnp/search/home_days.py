"""A day with no riding may hold one visit more than any other. How many such days an area has depends on its hosts."""

import math

import numpy as np

from bnp.mip import Effort
from bnp.model.loads import staff
from bnp.model.problem import Problem, frozen
from bnp.plugins import Cover
from bnp.runtime.run import Run
from bnp.search.covering import CoveringMip
from pricing.arrays import Ints, add_up, components

_NODES = 600


def home_cover(problem: Problem, members: Ints, weight: int, known: Cover, run: Run) -> Cover:
    """The least of `weight` times an area's workers, less its full days at home. `known` has its fewest workers."""
    if (full := problem.parameters.visits(0)) <= problem.riding_visits:
        return Cover(weight * known.bound, known.hosts)
    mip = CoveringMip(problem.can_cover[np.ix_(members, members)], problem.load[members])
    program, y, x = mip.program, mip.y, mip.x
    program.cost[y], program.upper[y] = weight, problem.most_workers[members]
    program.put(program.rows(known.bound, np.inf), y, 1.0)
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
    with run.during("areas"):
        bound, met = mip.solve(Effort(nodes=_NODES, gap=0.9, start=start), run)
    return Cover(math.ceil(max(bound - 1e-4, 0)), frozen(members[met[-1]]) if met else known.hosts)
