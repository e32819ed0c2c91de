"""Instances from and to the objects of NumPy and NetworkX."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

from bnp.domain.matrix import two_way
from bnp.domain.places import PROGRAMME_FIELDS, Community, Road, check_count
from bnp.errors import InputError, items, shown, warn

if TYPE_CHECKING:
    import networkx as nx


def communities_of_arrays(population: Any, ids: Any, **optional: Any) -> list[Community]:
    people = items("population", population)
    check_count("communities", len(people))
    columns = {"id": range(len(people)) if ids is None else ids, "population": people, **optional}
    columns = {name: items(name, column) for name, column in columns.items() if column is not None}
    for name, column in columns.items():
        if len(column) != len(people):
            raise InputError(f"there are {len(people)} populations, but {len(column)} values of {name}")
    return [Community(**dict(zip(columns, row))) for row in zip(*columns.values())]


def in_order(distances: Any, communities: Sequence[Community]) -> Any:
    """A data frame that is labelled with the ids, put in the communities' order. Anything else stays as it is."""
    if not hasattr(distances, "iloc") or not hasattr(distances, "columns"):
        return distances
    ids = [community.id for community in communities]
    axes = []
    for labels in distances.index, distances.columns:
        place = {str(label): k for k, label in enumerate(labels)}
        unnamed = list(labels) == list(range(len(labels)))
        labelled = not unnamed and len(labels) == len(ids) and place.keys() == set(ids)
        axes.append([place[name] for name in ids] if labelled else list(range(len(labels))))
    return np.asarray(distances)[np.ix_(*axes)]


def places_of_graph(graph: Any, population: str, km: str | None) -> tuple[list[Community], list[Road]]:
    import networkx as nx

    if not isinstance(graph, nx.Graph):
        raise InputError(f"from_graph needs a NetworkX graph, not {shown(graph)}")
    for twin, count in Counter(map(str, graph)).most_common(1):
        if count > 1:
            raise InputError(f"duplicate id: {count} nodes read {shown(twin)} as text")
    communities = [
        Community(str(node), data[population], **{name: data.get(name) for name in ("name", "lon", "lat", "x", "y")})
        for node, data in graph.nodes(data=True)
        if data.get(population) is not None
    ]
    if not communities:
        raise InputError(f"no node of the graph has the attribute {shown(population)}")
    km = km or ("km" if any("km" in data for *_, data in graph.edges(data=True)) else "weight")
    roads = []
    for start, end, data in graph.edges(data=True):
        if km not in data:
            raise InputError(
                f"the edge from {shown(start)} to {shown(end)} has no attribute {shown(km)}; "
                "name the attribute that holds its length with km="
            )
        roads.append(Road(str(start), str(end), data[km]))
    return communities, _undirected(roads) if graph.is_directed() else roads


def _undirected(arcs: list[Road]) -> list[Road]:
    shortest = {(arc.start, arc.end): arc.km for arc in sorted(arcs, key=lambda arc: -arc.km)}
    roads, uneven = [], []
    for (start, end), there in shortest.items():
        back = shortest.get((end, start))
        if back is None or start <= end:
            roads.append(Road(start, end, max(there, back or 0)))
            if back is None or abs(there - back) > 1e-9:
                uneven.append(f"{shown(start)} and {shown(end)}")
    if uneven:
        warn(
            f"the two directions of {len(uneven)} road(s) differ, such as between {uneven[0]}; "
            "roads are two-way, and the longer edge counts"
        )
    return roads


def graph_of(communities: Sequence[Community], roads: Sequence[Road], matrix: Any, **about: str) -> "nx.Graph":
    import networkx as nx

    graph = nx.Graph(**about)
    for community in communities:
        plain = {k: v for k, v in asdict(community).items() if k not in ("id", *PROGRAMME_FIELDS) and v is not None}
        graph.add_node(community.id, **plain, **community.programme())
    for road in roads:
        if road.start != road.end and road.km < graph.get_edge_data(road.start, road.end, {"km": np.inf})["km"]:
            graph.add_edge(road.start, road.end, km=road.km)
    if matrix is not None:
        direct, ids = two_way(matrix), list(graph)
        pairs = np.argwhere(np.triu(np.isfinite(direct), 1)).tolist()
        graph.add_edges_from((ids[i], ids[j], {"km": direct.item(i, j)}) for i, j in pairs)
    return graph
