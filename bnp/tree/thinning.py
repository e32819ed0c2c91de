"""Keeping a large frontier within memory. It only costs time: packed nodes start cold, and routes are priced again."""

from collections.abc import Callable

from bnp.params.search import Tree
from bnp.runtime.options import Options
from bnp.tree.frontier import Frontier
from bnp.tree.open_node import OpenNode, Waiting
from bnp.tree.packing import Packer, with_few_enumerations

_LEAST_BYTES = 2**24
"""Columns and open nodes may take so much under any memory limit."""
_LEAST_SHARE = 0.25
"""The tree plans with at least this share of the memory limit, however much the rest of the process takes."""
_MOST_ENUMERATED_BYTES = 1e9


def room_for_enumerations(options: Options) -> float:
    """The bytes that all enumerated routes may take."""
    return min(options.memory_bytes / 2, _MOST_ENUMERATED_BYTES)


def room_for_the_tree(options: Options) -> float:
    """The bytes beyond which columns and open nodes end the run."""
    return max(options.memory_bytes, _LEAST_BYTES)


def spare_memory(options: Options) -> float:
    """The bytes of the memory limit that Python, the libraries and the model leave. The tree plans with these."""
    left = options.memory_bytes - options.params.tree.reserved_megabytes * 2**20
    return max(left, _LEAST_SHARE * options.memory_bytes, _LEAST_BYTES)


def room_for_warm_starts(options: Options) -> float:
    """The bytes that unpacked nodes may take; and the columns that an LP gathers, as much again."""
    return spare_memory(options) / 8


def thin_out(
    frontier: Frontier[Waiting], packer: Packer, params: Tree, options: Options, forget: Callable[[Waiting], None]
) -> None:
    """Pack the nodes if too many have warm starts, and drop the enumerations of the last if those take too much."""
    if frontier.unpacked > params.warm_nodes or frontier.unpacked_memory > room_for_warm_starts(options):
        for node in [node for node in frontier if isinstance(node, OpenNode)]:
            frontier.add(packer.pack(node))
            forget(node)
    room = min(room_for_enumerations(options), spare_memory(options) / 4)
    if frontier.enumerated_bytes > room:
        for thinned in with_few_enumerations(frontier, room / 4):  # the frontier counts those of siblings twice
            if thinned is not frontier.get(thinned.number):
                frontier.add(thinned)
