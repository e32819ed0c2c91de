from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from bnp.master.knobs import K, log
from bnp.model.covering import components
from bnp.model.solution import Solution
from bnp.plugins import Node, heuristic
from bnp.problem.plan import Plan
from bnp.runtime.nested import Nested, joined, restricted
from bnp.runtime.run import Stop
from pricing.arrays import Ints


@heuristic(priority=60)
class Regions:
    """Solves the communities of a few neighbouring leaders afresh, where the best plan has more staff than the LP."""

    def __init__(self, communities: int = K("rsize", 50), nodes: int = K("rnodes", 8)) -> None:
        self.communities, self.nodes = communities, nodes
        self.tried: set[bytes] = set()
        self.seen, self.next = 0, 0

    def find_plans(self, node: Node) -> Iterator[Plan]:
        context, problem = node._context, node.problem
        self.seen += 1
        if context.best is None or problem.size < 2 * self.communities or self.seen < self.next:
            return
        self.next = self.seen + K("revery", 10)
        p = problem.parameters
        visited = np.zeros(problem.size)
        failures, size = 0, self.communities
        while failures < K("rfail", 6) * problem.size / 100:
            best = context.best
            region = self._choose(node, best, visited, size)
            visited[region] += 1
            before = best.cost
            if (plan := self._solve(node, region)) is not None:
                yield plan
            log("   region", len(region), round(before, 2), "->", round(context.best.cost, 2), context.best.y.sum(), context.best.w.sum(), self.last)
            failures = 0 if before - context.best.cost > 0.3 * min(p.worker_salary, p.leader_salary) else failures + 1
            size = self.communities * (1 + K("rgrow", 0.3) * failures * 100 / problem.size)

    def _choose(self, node: Node, best: Solution, visited, size) -> Ints:
        problem, p = node.problem, node.problem.parameters
        cluster = clusters(best)
        count = np.bincount(cluster)
        member = cluster == np.arange(len(count))[:, None]
        hosts = [np.flatnonzero(row & (best.y > 0)) for row in member]
        near = np.array([problem.distance[own].min(axis=0) for own in hosts])
        apart = np.array([np.sort(near[:, own], axis=1)[:, : max(1, len(own) // 2)].mean(axis=1) for own in hosts])
        apart = apart + apart.T
        lp_share = (node.flow * (node.w / np.maximum(node.flow.sum(axis=1), 1e-9))[:, None]).sum(axis=0)
        excess = member @ (p.leader_salary * (best.w - lp_share) + p.worker_salary * (best.y - node.y))
        options = []
        for seed in range(len(count)):
            distance = apart[seed] * node.rng.uniform(0.7, 1.3, len(count))
            distance[seed] = -1
            order = np.argsort(distance)
            taken = order[: max(2, np.searchsorted(np.cumsum(count[order]), size) + 1)]
            region = np.flatnonzero(member[taken].any(axis=0))
            options.append((excess[taken].sum() / p.leader_salary - K("rpen", 0.3) * visited[region].mean(), region))
        return max(options, key=lambda o: o[0])[1]

    def _solve(self, node: Node, region: Ints) -> Plan | None:
        from bnp.master.method import solve

        run = node._context.run
        options = replace(
            run.options, node_limit=self.nodes, root_only=False, gap=K("rgap", 0.002), plugins=(), plugin_options={}, tree=None,
            disable=("regions",), scorer="fractional", finish=False,
        )  # fmt: skip
        inner = Nested(run, region.tolist(), options, run.plan)
        from bnp.master import knobs
        saved = knobs._K.pop("log", None)
        with suppress(Stop), inner.linked():
            solve(inner)
        if saved: knobs._K["log"] = saved
        self.last = (inner.nodes, round(inner.upper - inner.lower, 1), {k: round(v, 1) for k, v in inner._phase_seconds.items() if v > 0.1})
        if inner.plan is None or run.plan is None:
            return None
        ids = run.instance.ids
        return joined([inner.plan, restricted(run.plan, set(ids) - set(inner.instance.ids))], ids)


def clusters(plan: Solution) -> Ints:
    """Number the sets of communities that none of the plan's routes or assignments leaves."""
    linked = np.zeros((plan.problem.size, plan.problem.size + 1), bool)
    linked[plan.routes.base[:, None], plan.routes.path] = True
    linked[plan.covered_by, np.arange(plan.problem.size)] = True
    return components(linked[:, :-1])
