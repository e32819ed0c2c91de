"""The tree as a file, in JSON, in Graphviz's language, or as a picture."""

import json
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from bnp.io import pictures
from bnp.io.files import FilePath, check_output, write_atomically
from bnp.text.figures import rounded_down
from bnp.tree.picture import draw_tree
from bnp.tree.report import Visit

_PICTURES = (*pictures.FORMATS, ".jpg", ".jpeg", ".gif", ".bmp", ".tif", ".tiff", ".webp", ".eps")
"""A name with such an ending asks for a picture, whether or not that format can be drawn."""


def check_tree_file(path: FilePath) -> None:
    """Raise InputError unless the tree can be written to this file."""
    check_output(path)
    if Path(path).suffix.lower() in _PICTURES:
        pictures.check_picture(path, "a picture of the tree")


class Drawing:
    """The last state of each node."""

    def __init__(self) -> None:
        self.nodes: dict[int, dict[str, Any]] = {}

    def note(self, visits: Iterable[Visit]) -> None:
        for visit in visits:
            self.nodes[visit.node.number] = self._entry(visit)

    def with_visits(self, visits: Iterable[Visit]) -> tuple[dict[str, Any], ...]:
        """Its nodes as they would be after these visits."""
        return tuple((self.nodes | {visit.node.number: self._entry(visit) for visit in visits}).values())

    def _entry(self, visit: Visit) -> dict[str, Any]:
        node = visit.node
        known = self.nodes.get(node.number)
        return {
            "number": node.number,
            "parent": node.parent,
            "depth": node.depth,
            "rule": node.rule,
            "branch": list(map(repr, node.branch)) if known is None else known["branch"],
            "bound": rounded_down(visit.bound, 6) if math.isfinite(visit.bound) else None,
            "outcome": visit.ending.value,
        }

    def write(self, path: FilePath) -> None:
        """Write it in the format that the name's ending says."""
        if Path(path).suffix.lower() in _PICTURES:
            draw_tree(self._in_order(), path)
        else:
            write_atomically(path, self.as_json() if str(path).lower().endswith(".json") else self.as_dot())

    def as_json(self) -> str:
        return json.dumps({"nodes": self._in_order()}, indent=1) + "\n"

    def as_dot(self) -> str:
        lines = ["digraph tree {", "  node [shape=box];"]
        for node in self._in_order():
            bound = [] if node["bound"] is None else [f"{rounded_down(node['bound'], 4):.4f}"]
            lines.append(f"  {node['number']} [label={_label(str(node['number']), *bound, node['outcome'])}];")
            if node["parent"] is not None:
                lines.append(f"  {node['parent']} -> {node['number']} [label={_label(node['rule'], *node['branch'])}];")
        return "\n".join([*lines, "}", ""])

    def _in_order(self) -> list[dict[str, Any]]:
        return [node for _, node in sorted(self.nodes.items())]


def _label(*lines: str) -> str:
    return json.dumps("\n".join(lines), ensure_ascii=False)
