"""The tree as a picture, with each node in the colour of its outcome."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from bnp.io.files import FilePath
from bnp.io.pictures import legend, picture

COLOURS = {
    "branched": "#1f6fb5",
    "open": "#e06c00",
    "pruned": "#8b95a1",
    "infeasible": "#c9283e",
    "plan": "#1b8a4b",
    "finished": "#7d4fb3",
    "failed": "#1c2530",
}
"""The colour of each outcome."""


def columns(parents: Mapping[int, int | None]) -> dict[int, float]:
    """Each node's place from left to right. The leaves stand one apart, and a parent amid its children.

    A node whose parent is not among the nodes is a root. A child has a higher number than its parent.
    """
    children: dict[int | None, list[int]] = defaultdict(list)
    for number in sorted(parents):
        children[parents[number] if parents[number] in parents else None].append(number)
    places: dict[int, float] = {}
    waiting = children[None][::-1]
    while waiting:
        number = waiting.pop()
        if children[number]:
            waiting += reversed(children[number])
        else:
            places[number] = len(places)
    for number in sorted(parents.keys() - places.keys(), reverse=True):
        places[number] = (places[children[number][0]] + places[children[number][-1]]) / 2
    return places


def draw_tree(nodes: Sequence[Mapping[str, Any]], path: FilePath) -> None:
    """`nodes` are those of the tree's JSON file. Depth goes downwards."""
    from matplotlib.collections import LineCollection

    column = columns({node["number"]: node["parent"] for node in nodes})
    point = {node["number"]: (column[node["number"]], node["depth"]) for node in nodes}
    edges = [(point[node["parent"]], point[node["number"]]) for node in nodes if node["parent"] in point]
    size = max(2.0, min(30.0, 3000 / max(len(nodes), 1)))
    with picture(path) as axes:
        axes.add_collection(LineCollection(edges, colors="#c5ccd4", linewidths=0.6, zorder=1))
        markers = {}
        for outcome, colour in COLOURS.items():
            if points := [point[node["number"]] for node in nodes if node["outcome"] == outcome]:
                markers[f"{outcome} ({len(points):,})"] = axes.scatter(*zip(*points), s=size, color=colour, zorder=2)
        axes.set(xticks=[], ylabel="depth")
        axes.yaxis.get_major_locator().set_params(integer=True)
        axes.invert_yaxis()
        if markers:
            legend(axes, markers.values(), markers)
