"""Which branchings recur in a tree, and which areas they name."""

import math
import re
from collections import Counter, defaultdict
from statistics import fmean
from typing import Any

from bnp.explore.rows import ShownRows
from bnp.inspection.traced_tree import TracedTree
from bnp.text.escaping import printable
from bnp.trace.recording import RecordedNode
from bnp.tree.report import Ending

MOST_RECURRING = 60
"""So many of the most frequent branchings are listed."""
_RIGHT_SIDE = re.compile(r" [<>=]= \S+")


def branchings(tree: TracedTree, rows: ShownRows) -> dict[str, Any]:
    """The branchings by their left sides, the most frequent first; and for each area, how many name it.

    A branching that names several areas counts for each of them in part.
    """
    nodes = tree.tree.nodes
    families: dict[int, list[RecordedNode]] = defaultdict(list)
    for node in nodes.values():
        if node.parent in nodes:
            families[node.parent].append(node)
    alike: dict[str | None, list[list[RecordedNode]]] = defaultdict(list)
    for children in families.values():
        alike[children[0].key].append(children)

    area_of = dict(zip(rows.members, tree.tree.setup["areas"], strict=True))
    by_area: dict[int, float] = defaultdict(float)
    for same in alike.values():
        areas = {area_of[community] for community in _named(same[0][0], rows)}
        for area in areas:
            by_area[area] += len(same) / len(areas)
    frequent = sorted(alike.values(), key=len, reverse=True)[:MOST_RECURRING]
    rules = Counter(printable(children[0].rule or "") for children in families.values())
    return {
        "count": len(families),
        "distinct": len(alike),
        "rules": rules.most_common(),
        "byArea": {area: round(count, 1) for area, count in by_area.items()},
        "recurring": [_recurring(tree, same, rows) for same in frequent],
    }


def _named(child: RecordedNode, rows: ShownRows) -> set[int]:
    return {community for row in child.branch for community in rows.row(child.rows, row).communities}


def _recurring(tree: TracedTree, same: list[list[RecordedNode]], rows: ShownRows) -> dict[str, Any]:
    """`same` has the children of each node that was branched on in this way."""
    first = same[0][0]
    parents = [tree.tree.nodes[children[0].parent or 0] for children in same]
    gains = [
        min(tree.objective, *(child.bound for child in children)) - parent.bound
        for parent, children in zip(parents, same)
        if all(child.outcome != Ending.OPEN for child in children)
    ]
    known = [max(gain, 0.0) for gain in gains if math.isfinite(gain)]
    lefts = (_RIGHT_SIDE.sub("", rows.row(first.rows, row).text) for row in first.branch)
    return {
        "text": "; ".join(dict.fromkeys(lefts)),
        "rule": printable(first.rule or ""),
        "nodes": list(map(tree.number, parents)),
        "depth": round(fmean(parent.depth for parent in parents), 1),
        "gain": round(fmean(known), 6) if known else None,
    }
