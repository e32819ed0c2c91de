"""Which open node is solved next."""

import math

from bnp.errors import PluginError, shown
from bnp.plugins.views import OpenNode
from bnp.search.context import Context
from bnp.search.tree import Record, Tree
from bnp.search.views import SearchView

_LARGE = 100
"""From this size a plunge takes too long to be worth it, until the gap is small."""
_AHEAD, _WIDEST_GAP = 0.2, 0.03
"""A node is set aside once it leads by this share of the gap, which counts as at most this share of the bound."""


class Selection:
    def __init__(self, context: Context, tree: Tree) -> None:
        self.context, self.tree = context, tree
        self.plunge: Record | None = None
        """A child of the last node."""
        self._selectors = context.host.of("node_selector")
        self._shown: dict[int, OpenNode] = {}

    def next(self) -> Record | None:
        """Go on with a child of the last node while that promises a much better plan; else with the best bound."""
        child, self.plunge, best = self.plunge, None, self.tree.best()
        if chosen := self._asked():
            return chosen
        if child is None or best is None:
            return best
        lead = child.bound - best.bound
        return best if self._is_far(best) or lead > 0.3 * (self.context.cutoff - best.bound) else child

    def can_wait(self, record: Record) -> bool:
        """Whether the node's bound is so far above another's that more work on it would not raise the search's."""
        best = self.tree.best()
        if best is None or self._selectors or self.context.witness.certifies or not self._is_far(best):
            return False
        return record.bound - best.bound > _AHEAD * min(self.context.cutoff - best.bound, _WIDEST_GAP * abs(best.bound))

    def _is_far(self, best: Record) -> bool:
        """Whether the instance is large, and the search far from its end."""
        gap = self.context.cutoff - best.bound
        return self.context.problem.size >= _LARGE and 1e-3 * abs(best.bound) < gap < math.inf

    def _asked(self) -> Record | None:
        """The choice of the first selector that makes one, among the nodes that may hold a better plan."""
        if not self._selectors:
            return None
        waiting, cutoff = self.tree.waiting, self.context.cutoff
        self._shown = {k: self._shown.get(k) or _shown(node) for k, node in waiting.items() if node.bound < cutoff}
        for plugin in self._selectors if len(self._shown) > 1 else ():
            if (given := plugin.call(SearchView(self.context), tuple(self._shown.values()))) is not None:
                if not isinstance(given, OpenNode) or given.number not in self._shown:
                    raise PluginError(plugin.name, f"it gave {shown(given)}, which is none of the open nodes")
                plugin.made += 1
                return waiting[given.number]
        return None


def _shown(record: Record) -> OpenNode:
    return OpenNode(
        record.number, record.parent.number if record.parent else 0, record.depth, record.bound, record.branchings()
    )
