"""What the page's script needs of one trace: its map, its best plan, and its trees."""

import heapq
import html
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from bnp.explore.branchings import branchings
from bnp.explore.details import BATCH, Batch
from bnp.explore.rows import ShownRows
from bnp.inspection.replay import Replay
from bnp.inspection.traced_tree import TracedTree
from bnp.io.documents import finite
from bnp.report.layout import lay_out
from bnp.report.mapdata import map_data
from bnp.report.names import numbered
from bnp.report.roster import Roster, rosters
from bnp.text.escaping import printable
from bnp.text.figures import counted
from bnp.trace.recording import RecordedNode, Step
from bnp.tree.picture import columns

_MOST_STEPS = 600
"""A curve of bounds keeps about so many points."""


def trace_data(replay: Replay, shown: set[int]) -> dict[str, Any]:
    """`shown` has the numbers of the nodes that the page holds."""
    recording = replay.recording
    instance = recording.instance
    year = rosters(instance, recording.plan())
    places = instance.inhabited
    p = instance.parameters
    return {
        "prices": {"worker": p.worker_salary, "leader": p.leader_salary, "km": p.cost_per_km},
        "communities": [
            {"id": printable(c.id), "tag": numbered(places, j), "name": printable(c.name or ""), "people": c.population}
            for j, c in enumerate(places)
        ],
        "seasons": [{"name": roster.season, "share": roster.share, "map": _map(roster)} for roster in year],
        "plan": _plan(year) if year[0].has_plan else None,
        "work": recording.work,
        "whole": _curves(replay, ""),
        "trees": [_tree(replay, tree, shown) for tree in replay.trees],
    }


def nodes_to_show(replay: Replay, most: int) -> set[int]:
    """The tops of the trees: from the roots on, the children of the node that lies furthest below its best plan."""
    children: dict[int | None, list[int]] = defaultdict(list)
    for number, (tree, node) in replay.places.items():
        children[tree.parent(node) if tree.parent(node) in replay.places else None].append(number)

    def lead(number: int) -> tuple[float, int]:
        tree, node = replay.places[number]
        return node.bound - (tree.objective if tree.objective < math.inf else 0.0), number

    waiting = sorted(map(lead, children[None]))[:most]
    shown = {number for _, number in waiting}
    while waiting:
        family = children[heapq.heappop(waiting)[1]]
        if len(shown) + len(family) <= most:
            shown.update(family)
            for number in family:
                heapq.heappush(waiting, lead(number))
    return shown


def _map(roster: Roster) -> dict[str, Any]:
    """The report's map, on which each community goes by its number and its id. Its texts are plain."""
    data = map_data(roster, lay_out(roster.instance, roster.season))
    for j, community in enumerate(data["communities"]):
        place = roster.instance.inhabited[j]
        tag = numbered(roster.instance.inhabited, j)
        title = f"{tag} {printable(place.name or '')}".strip()
        _, *facts = map(html.unescape, community["hover"].split("<br>"))
        community.update(label=tag, letters=len(tag), hover="\n".join([title, *facts]))
        community.update(title=f"{title}\n{counted(place.population, 'person', 'people')}")
    return data


def _plan(year: Sequence[Roster]) -> dict[str, Any]:
    """The best plan in the form of an LP solution."""
    first = year[0]
    return {
        "workers": first.workers,
        "leaders": {week.base: 1 for week in first.weeks},
        "covers": [[host, j, 1] for j, host in first.host_of.items()],
        "routes": [
            [[trip.stops, trip.visits, trip.km, 1] for week in roster.weeks for trip in week.trips] for roster in year
        ],
    }


def _tree(replay: Replay, tree: TracedTree, shown: set[int]) -> dict[str, Any]:
    recorded = tree.tree
    rows = ShownRows(tree)
    nodes = [node for _, node in sorted(recorded.nodes.items()) if tree.number(node) in shown]
    areas = defaultdict(list)
    for community, area in zip(rows.members, recorded.setup["areas"], strict=True):
        areas[area].append(community)
    return {
        "name": _name(tree),
        "objectiveName": printable(recorded.setup["objective_name"]),
        "best": finite(tree.objective + tree.shift),
        "areas": areas,
        "curves": _curves(replay, recorded.search) if recorded.setup["stage"] else None,
        "size": len(recorded.nodes),
        "nodes": _nodes(tree, nodes),
        "batch": BATCH,
        "batches": [Batch(tree, rows).packed(nodes[k : k + BATCH]) for k in range(0, len(nodes), BATCH)],
        "branchings": branchings(tree, rows),
    }


def _name(tree: TracedTree) -> str:
    recorded = tree.tree
    places = tree.recording.instance.inhabited
    name = printable(recorded.setup["stage"]) or "whole problem"
    if recorded.members is not None:
        largest = max(recorded.members, key=lambda j: places[j].population)
        name = f"part with {numbered(places, largest)}, {len(recorded.members)} communities"
    return name + (", second try" if recorded.setup["attempt"] else "")


def _nodes(tree: TracedTree, nodes: Sequence[RecordedNode]) -> list[list[Any]]:
    """For each: its number, parent, depth, place from the left, bound, outcome, rule and work."""
    column = columns({node.number: node.parent for node in nodes})
    return [
        [
            *(tree.number(node), tree.parent(node), node.depth, column[node.number], finite(node.bound + tree.shift)),
            *(printable(node.outcome), printable(node.rule or ""), round(node.work + node.mip_work, 4)),
        ]
        for node in nodes
    ]


def _curves(replay: Replay, search: str) -> dict[str, Any]:
    """The bound and the best plan of a search over the work."""
    recording = replay.recording
    return {"bounds": _thinned(recording.bounds[search]), "plans": _thinned(recording.plans[search])}


def _thinned(steps: Sequence[Step]) -> list[tuple[float, float]]:
    every = len(steps) // _MOST_STEPS + 1
    return [(step.work, step.value) for step in (*steps[:-1:every], *steps[-1:])]
