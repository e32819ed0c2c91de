"""Node selection: best bound first with dives, or depth first to save memory; and which nodes to postpone."""

import math
from dataclasses import dataclass
from typing import TypeVar

from bnp.params.search import Tree
from bnp.tree.frontier import Frontier
from bnp.tree.open_node import Waiting

N = TypeVar("N", bound=Waiting)


@dataclass(frozen=True)
class Selection:
    """The built-in rule for an instance of this many communities."""

    params: Tree
    communities: int
    memory: float = math.inf
    """The bytes with which the tree plans."""

    def saves_memory(self, frontier: Frontier[N]) -> bool:
        """Whether the frontier is so large that the search goes depth first, which keeps it from growing."""
        return frontier.memory > self.params.depth_first_from * self.memory

    def next(self, frontier: Frontier[N], dive: int | None, cutoff: float) -> N | None:
        """The child `dive` of the last node while that promises a much better plan; else the node of least bound."""
        child = frontier.get(dive)
        if self.saves_memory(frontier):
            return child or frontier.latest()
        best = frontier.best()
        if child is None or best is None or self._is_far_from_the_end(best.bound, cutoff):
            return best
        lead = child.bound - best.bound
        return best if lead > self.params.plunge * (cutoff - best.bound) else child

    def next_at(self, home: str, frontier: Frontier[N], dive: int | None, cutoff: float, lead: float) -> N | None:
        """As `next`, for a worker process. It leaves nodes to the workers that have their warm starts.

        It takes one of those only if its own best node leads by more than this share of the gap.
        """
        chosen = self.next(frontier, dive, cutoff)
        if chosen is None or chosen.home in (home, None) or self.saves_memory(frontier):
            return chosen
        free = filter(None, [frontier.best_at(home), frontier.best_at(None)])
        own = min(free, key=lambda node: node.bound, default=chosen)
        return own if self.is_near(own.bound, chosen.bound, cutoff, lead) else chosen

    def next_in_subtree(
        self, frontier: Frontier[N], dive: int | None, cutoff: float, least_elsewhere: float, lead: float
    ) -> N | None:
        """As `next`, among the open nodes of a subtree. None if the chosen one is not near the rest of the tree."""
        chosen = self.next(frontier, dive, cutoff)
        if chosen is None:
            return None
        most_lead = self.params.plunge if chosen.number == dive else lead
        return chosen if self.is_near(chosen.bound, least_elsewhere, cutoff, most_lead) else None

    def is_near(self, bound: float, least: float, cutoff: float, lead: float) -> bool:
        """Whether a bound leads the least of the others by at most this share of the gap, and is not postponed."""
        gap = min(cutoff - least, self.params.widest_gap * abs(least))
        return bound <= least or (bound - least <= lead * gap and not self.postpones(bound, least, cutoff))

    def postpones(self, bound: float, least: float, cutoff: float) -> bool:
        """Whether a node's bound is so far above the least of the others that work on it would not raise the tree's."""
        if not self._is_far_from_the_end(least, cutoff):
            return False
        gap = min(cutoff - least, self.params.widest_gap * abs(least))
        return bound - least > self.params.lead * gap

    def _is_far_from_the_end(self, least: float, cutoff: float) -> bool:
        """Whether the instance is large and its gap still wide, so that each node is dear and the bound matters."""
        is_large = self.communities >= self.params.large_communities
        return is_large and self.params.small_gap * abs(least) < cutoff - least < math.inf
