"""A WRONG cut, for the verifier to catch. Try: bnp plugins verify docs/examples/special/wrong_cut.py"""

import numpy as np

from bnp.plugins import leaders, separator


@separator
def wrong_cut(node, most_areas=6):
    """The bases that reach a set of areas hold enough leaders to visit its workers."""
    problem = node.problem
    week = problem.parameters.work_days * problem.parameters.visits(0)
    for area in problem.areas:
        by_distance = problem.area_of[np.argsort(problem.distance[area[0]], kind="stable")]
        nearest = list(dict.fromkeys(by_distance))[:most_areas]
        for count in range(1, len(nearest) + 1):
            chosen = nearest[:count]
            bases = problem.day_visits[:, np.isin(problem.area_of, chosen)].any(axis=1)
            needed = problem.area_workers[chosen].sum() // week + 1  # one too high where the division is exact
            if node.w[bases].sum() < needed - 0.01:
                yield leaders(bases) >= needed
