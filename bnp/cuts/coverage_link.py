from collections.abc import Iterator
from itertools import combinations

import numpy as np

from bnp.plugins import Inequality, Node, covers, leaders, separator, serves


@separator(priority=45)
def coverage_link(node: Node, violation: float = 0.03, most: int = 60) -> Iterator[Inequality]:
    """The hosts that cover a community are served by a route, and one leader counts for no more than itself."""
    problem = node.problem
    sets: dict[tuple[int, ...], tuple[float, int]] = {}
    for j in np.flatnonzero(problem.can_cover.sum(axis=0) > 1).tolist():
        used = np.argsort(-node.x[:, j], kind="stable")[:4]
        used = used[node.x[used, j] > 1e-6].tolist()
        for hosts in (group for size in range(1, len(used) + 1) for group in combinations(used, size)):
            share = node.x[hosts, j].sum()
            if share > sets.get(key := tuple(sorted(hosts)), (0,))[0]:
                sets[key] = share, j
    if not sets:
        return
    member = np.zeros((problem.size, len(sets)))
    for k, hosts in enumerate(sets):
        member[hosts, k] = 1
    served = np.zeros_like(member)
    np.add.at(served, node.route_bases, (node.route_visits @ member > 0) * node.route_values[:, None])
    excess = np.array([share for share, _ in sets.values()]) - np.minimum(served, node.w[:, None]).sum(axis=0)
    found, done = list(sets.items()), set()
    for k in np.argsort(-excess, kind="stable")[:most]:
        hosts, (_, j) = found[k]
        if excess[k] > violation and j not in done:
            done.add(j)
            hosts += tuple(np.flatnonzero(problem.can_cover[:, j] & (node.y < 1e-6)).tolist())  # at no cost to the cut
            bases = served[:, k] > node.w + 1e-6
            right = serves(hosts) - serves(hosts).at(bases) + leaders(bases) if bases.any() else serves(hosts)
            yield covers(hosts, j) <= right
