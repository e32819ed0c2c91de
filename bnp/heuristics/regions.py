"""The heuristic `regions`."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

import numpy as np

from bnp.heuristics.allowance import ALLOWANCE_LIMITS, Allowance, SavesStaff
from bnp.heuristics.neighbourhood import choose
from bnp.plugins import Node, Plan, check_options, heuristic

_CHOOSING, _INNER_WORK = 0.2, 1.3
"""The work of choosing a region, and what each unit of work of its search is booked as."""


@heuristic(priority=40)
@dataclass(eq=False, repr=False)
class Regions(SavesStaff):
    """Solves the communities of a few neighbouring leaders afresh, where the incumbent has more staff than the LP.

    This is a large neighbourhood search. Its regions grow while its tries fail. A *pass* is as many failed tries as
    regions of the first size fit in the instance.

    Options:
        communities: The communities of a region at first.
        nodes: The most nodes of a region's search.
        gap: That search stops at this relative gap, within which no salary can be saved.
        disable: The plug-ins that are off in that search, with commas or spaces between their names.
        share: Failed tries may take this share of the tree's work.
        least_gap: It runs while the node's gap is more than this many large savings.
        least_regions: It runs only if the instance has at least this many times `communities`.
        growth: Each pass adds this share of `communities` to a region.
        passes: After this many passes, regions have their first size again.
        largest: The size that is aimed at is at most this share of the instance.
        overshoot: A region that turns out more than this many times that size is skipped.
        noise: The distances that shape a region are each changed at random by up to this share.
        revisit_penalty: What each past try takes off a region's promise, in units of the higher salary.
    """

    communities: int = 45
    nodes: int = 8
    gap: float = 0.002
    disable: str = "anneal fix-totals regions relaxation reroute sectors staffing strong"
    share: float = 0.5
    least_gap: float = 2.0
    least_regions: float = 2.0
    growth: float = 0.6
    passes: int = 3
    largest: float = 0.6
    overshoot: float = 2.5
    noise: float = 0.3
    revisit_penalty: float = 0.3

    def __post_init__(self) -> None:
        positive = dict.fromkeys(["communities", "nodes", "passes"], (1, inf))
        check_options("regions", self, gap=(0, 1), largest=(0, 1), noise=(0, 1), **positive, **ALLOWANCE_LIMITS)
        self._allowance = Allowance(self, "regions.share")
        self._tries = np.zeros(0)
        """For each community, the tries whose regions held it."""

    def find_plans(self, node: Node) -> Iterator[Plan]:
        problem = node.problem
        # Neither stage of a budget can be solved a region at a time, as the regions share the money and the target.
        if not node.minimises_cost or problem.parameters.budget is not None:
            return
        self._tries = np.resize(self._tries, problem.size)
        while node.incumbent and self.may_save(node, self.least_gap):
            if problem.size < self.least_regions * self.communities:
                node.skip("regions.communities")
                return
            if not self._allowance.permits(node, self.share):
                return
            yield from self._try(node, node.incumbent)

    def _try(self, node: Node, incumbent: Plan) -> Iterator[Plan]:
        problem = node.problem
        before = node.upper_bound
        passes = self._allowance.failures(node) * self.communities / problem.size
        size = min(self.communities * (1 + self.growth * (passes % self.passes)), self.largest * problem.size)
        region = choose(node, problem.numbered(incumbent), self._tries, size, self.noise, self.revisit_penalty)
        self._tries[region] += 1
        work = _CHOOSING
        if len(region) > self.overshoot * size:
            node.skip("regions.overshoot")
        elif len(region) < problem.size:
            disable = self.disable.replace(",", " ").split()
            part = node.solve_part(region, nodes=self.nodes, gap=self.gap, finish=False, disable=disable)
            work += _INNER_WORK * part.work
            if part.merged is not None:
                yield part.merged
        self._allowance.book(node, before - node.upper_bound > self.large_saving(node), work)
