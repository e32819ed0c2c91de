"""Users' node selectors, as the coordinator asks them."""

from bnp import plugins
from bnp.errors import PluginError, shown
from bnp.node.search_view import SearchView
from bnp.node.searcher import Searcher
from bnp.tree.frontier import Frontier
from bnp.tree.open_node import Waiting


class UsersSelectors:
    """It shows them the open nodes that may hold a better plan."""

    def __init__(self, searcher: Searcher) -> None:
        self.searcher = searcher
        self._shown: dict[tuple[int, float], plugins.OpenNode] = {}
        """By a node's number and bound."""

    def choose(self, frontier: Frontier[Waiting]) -> Waiting | None:
        """The choice of the first selector that makes one."""
        cutoff = self.searcher.cutoff
        nodes = {(node.number, node.bound): node for node in frontier if node.bound < cutoff}
        self._shown = {key: self._shown.get(key) or _as_shown(node) for key, node in nodes.items()}
        if len(nodes) < 2:
            return None
        for plugin in self.searcher.manager.of("node_selector"):
            given = plugin.call(SearchView(self.searcher), tuple(self._shown.values()))
            if given is None:
                continue
            chosen = frontier.get(given.number) if isinstance(given, plugins.OpenNode) else None
            if chosen is None or chosen.bound >= cutoff:
                raise PluginError(plugin.name, f"it gave {shown(given)}, which is none of the open nodes")
            plugin.made += 1
            return chosen
        return None


def _as_shown(node: Waiting) -> plugins.OpenNode:
    return plugins.OpenNode(node.number, node.parent or 0, node.depth, node.bound, node.inequalities)
