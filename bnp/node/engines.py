"""The instances of SCIP that one process keeps, for the warm starts of its open nodes."""

from collections import deque
from collections.abc import Iterable
from dataclasses import replace

from bnp.node.accounts import COLUMN_BYTES
from bnp.node.engine import Engine
from bnp.node.searcher import Searcher
from bnp.tree.open_node import OpenNode, PackedNode, Waiting
from bnp.tree.thinning import room_for_warm_starts
from pricing.routes import Routes


class Engines:
    """A cache of engines. A node without a warm start begins a new one, and the least recently used is given up."""

    def __init__(self, searcher: Searcher) -> None:
        self._searcher = searcher
        self._engines: list[Engine] = []
        self._column_pool = deque[Routes](maxlen=searcher.params.tree.pooled_solutions)
        """The routes of the latest nodes' LP solutions. A new engine starts with them too."""

    @property
    def warm_starts(self) -> int:
        return sum(engine.warm_starts for engine in self._engines)

    @property
    def memory(self) -> int:
        return sum(engine.memory for engine in self._engines)

    def opened(self, node: Waiting) -> OpenNode:
        """The node with its rows: those of its warm start if it has one, and else unpacked."""
        if isinstance(node, OpenNode):
            return node
        node = replace(node, home=None)
        for engine in self._engines:
            if (kept := engine.node_with(node.tag)) is not None:
                return replace(kept, **node.header())
        return self._searcher.packer.unpack(node)

    def warm(self, node: OpenNode) -> Engine | None:
        """The engine that has the node's warm start."""
        self._clear_out()
        engine = next((engine for engine in self._engines if engine.has_warm_start(node)), None)
        if engine is not None:
            self._engines.remove(engine)
            self._engines.append(engine)
        return engine

    def cold(self, node: OpenNode) -> Engine:
        """A new engine that begins at the node."""
        if len(self._engines) >= self._searcher.params.tree.most_lps:
            self._engines.pop(0).free()
        columns = Routes.join([node.columns, *self._column_pool])
        self._engines.append(Engine(self._searcher, node, columns))
        return self._engines[-1]

    def pool_columns(self, nodes: Iterable[Waiting]) -> None:
        """Put the columns of these nodes in the pool, once for siblings.

        A root or a node that was stopped is left out, as it may hold thousands of columns and not just a solution's.
        """
        children = (node for node in nodes if node.parent is not None and not node.tries)
        columns = (node.columns for node in children if isinstance(node, OpenNode | PackedNode))
        self._column_pool.extend(dict.fromkeys(columns))

    def forget(self, tag: bytes) -> None:
        for engine in self._engines:
            engine.forget(tag)

    def free(self) -> None:
        while self._engines:
            self._engines.pop().free()

    def _clear_out(self) -> None:
        """Free those without warm starts or with too many columns, and then the oldest while memory is short."""
        searcher = self._searcher
        room = room_for_warm_starts(searcher.run.options) / COLUMN_BYTES
        most_gathered = min(searcher.params.tree.gathered_columns, room)
        for engine in [e for e in self._engines if not e.warm_starts or e.gathered_columns > most_gathered]:
            self._engines.remove(engine)
            engine.free()
        while len(self._engines) > 1 and sum(len(engine.lp.columns) for engine in self._engines) > room:
            self._engines.pop(0).free()
