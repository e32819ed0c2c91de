"""A heuristic. Try: bnp solve district2a --plugin docs/examples/follow_the_lp.py --no-heuristics"""

import numpy as np

from bnp.plugins import heuristic


@heuristic
def follow_the_lp(node):
    """Rounds the assignments, then opens bases in the LP's order and fills their days with whom they visit most."""
    problem, p = node.problem, node.problem.parameters
    covered_by = node.x.argmax(axis=0)
    unvisited = np.ceil(np.bincount(covered_by, problem.population, problem.size) / p.max_population).astype(int)
    routes = []
    for base in sorted(np.flatnonzero(unvisited), key=lambda base: -node.w[base]):
        for _ in range(p.work_days):
            day = []
            for j in np.lexsort((problem.distance[base], -node.flow[base])):
                while unvisited[j] and problem.route(base, [*day, j]):
                    day.append(j)
                    unvisited[j] -= 1
            routes += [problem.route(base, day)] if day else []
    if not unvisited.any():
        yield problem.plan(covered_by, routes)
