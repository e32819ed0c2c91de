"""Regions of a plan that can be solved afresh without touching the rest."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from bnp.model.covering import components
from bnp.model.solution import Solution
from bnp.plugins import Node
from bnp.plugins.loading import built_in
from bnp.runtime.nested import Nested
from bnp.runtime.run import Run, Stop
from bnp.search.context import Context
from pricing.arrays import Floats, Ints


def clusters(plan: Solution) -> Ints:
    """Number the sets of communities that none of the plan's routes or assignments leaves."""
    linked = np.zeros((plan.problem.size, plan.problem.size + 1), bool)
    linked[plan.routes.base[:, None], plan.routes.path] = True
    linked[plan.covered_by, np.arange(plan.problem.size)] = True
    return components(linked[:, :-1])


def choose(node: Node, plan: Solution, tries: Floats, size: float) -> Ints:
    """A region of about `size` communities, with the most spare staff and the fewest past tries."""
    problem, p = node.problem, node.problem.parameters
    cluster = clusters(plan)
    count = np.bincount(cluster)
    member = cluster == np.arange(len(count))[:, None]
    hosts = [np.flatnonzero(row & (plan.y > 0)) for row in member]
    near = np.array([problem.distance[own].min(axis=0) for own in hosts])
    apart = np.array([np.sort(near[:, own], axis=1)[:, : max(1, len(own) // 2)].mean(axis=1) for own in hosts])
    lp_leaders = (node.w / np.maximum(node.flow.sum(axis=1), 1e-9)) @ node.flow
    spare = member @ (p.leader_salary * (plan.w - lp_leaders) + p.worker_salary * (plan.y - node.y))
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


def solve_afresh(context: Context, region: Ints, nodes: int, polish: bool) -> Run:
    """A short search over the region alone, with the built-in plug-ins that are on, from the best plan.

    Unless it is to `polish` the routes, it stops once no salary can be saved.
    """
    from bnp.search.method import solve

    outer = context.run
    off = [plugin.name for plugin in built_in() if plugin.name in context.host.disabled]
    options = replace(
        outer.options,
        node_limit=nodes,
        root_only=False,
        gap=0.0 if polish else 0.002,
        threads=1,
        finish=polish and outer.options.finish,
        scorer=None,
        plugins=(),
        plugin_options={},
        disable=("regions", "relaxation", "reroute", "strong", *off),
        tree=None,
    )
    inner = Nested(outer, region.tolist(), options, outer.plan)
    with suppress(Stop), inner.linked():
        solve(inner)
    return inner
