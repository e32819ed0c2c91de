"""Regions of a plan that can be solved afresh without touching the rest."""

import numpy as np

from bnp.plugins import Node, NumberedPlan
from pricing.arrays import Floats, Ints, components


def clusters(plan: NumberedPlan) -> Ints:
    """Number the sets of communities that none of the plan's routes or assignments leaves."""
    linked = plan.covered_by == np.arange(len(plan.y))[:, None]
    for route in plan.routes:
        linked[route.base, route.stops] = True
    return components(linked)


def lp_leaders(node: Node) -> Floats:
    """Each community's share of the LP's leaders, by the visits that it gets from them."""
    return (node.w / np.maximum(node.flow.sum(axis=1), 1e-9)) @ node.flow


def choose(node: Node, plan: NumberedPlan, tries: Floats, size: float) -> Ints:
    """A region of about `size` communities, with the most spare staff and the fewest past tries."""
    problem, p = node.problem, node.problem.parameters
    cluster = clusters(plan)
    count = np.bincount(cluster)
    member = cluster == np.arange(len(count))[:, None]
    hosts = [np.flatnonzero(row & (plan.y > 0) if plan.y[row].any() else row) for row in member]
    near = np.array([problem.distance[own].min(axis=0) for own in hosts])
    apart = np.array([np.sort(near[:, own], axis=1)[:, : max(1, len(own) // 2)].mean(axis=1) for own in hosts])
    spare = member @ (p.leader_salary * (plan.w - lp_leaders(node)) + p.worker_salary * (plan.y - node.y))
    spare /= max(p.leader_salary, p.worker_salary, 1e-9)
    scored = []
    for seed in range(len(count)):
        distance = (apart[seed] + apart[:, seed]) * node.rng.uniform(0.7, 1.3, len(count))
        distance[seed] = -1
        order = np.argsort(distance, kind="stable")
        taken = order[: max(2, np.searchsorted(np.cumsum(count[order]), size) + 1)]
        inside = member[taken].any(axis=0)
        scored.append((spare[taken].sum() - 0.3 * tries[inside].mean(), inside))
    return np.flatnonzero(max(scored, key=lambda pair: pair[0])[1])
