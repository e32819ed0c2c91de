import networkx as nx
import numpy as np
import pytest

from bnp.domain import distances


def reference(graph, count):
    return nx.floyd_warshall_numpy(graph, range(len(graph)), "km")[:count, :count]


def network(seed, nodes, edges):
    graph, random = nx.gnm_random_graph(nodes, edges, seed), np.random.default_rng(seed)
    for *_, data in graph.edges(data=True):
        data["km"] = 0.0 if random.random() < 0.1 else random.uniform(0, 9)
    return graph


@pytest.mark.parametrize(("dense", "neighbours"), [(700, 24), (700, 2), (0, 2), (0, 0)])
@pytest.mark.parametrize(("count", "edges"), [(1, 90), (20, 70), (20, 400), (110, 130), (120, 200)])
def test_every_way_through_a_road_network_agrees_with_networkx(monkeypatch, dense, neighbours, count, edges):
    monkeypatch.setattr(distances, "DENSE_NODES", dense)
    monkeypatch.setattr(distances, "MOST_NEIGHBOURS", neighbours)
    graph = network(count + edges, 120, edges)
    roads = list(graph.edges(data="km"))
    found = distances.shortest_on_roads(count, [*roads, *((b, a, km + 1) for a, b, km in roads), (0, 0, 5)])
    np.testing.assert_allclose(found, reference(graph, count), atol=1e-12)
    assert (found == found.T).all()


@pytest.mark.parametrize(("nodes", "edges"), [(1, 0), (9, 8), (97, 150), (230, 300), (230, 9000)])
def test_closure_agrees_with_networkx(nodes, edges):
    graph = network(nodes, nodes, edges)
    for *_, data in graph.edges(data=True):
        data["km"] += 0.1 * (edges > 1000)
    found = distances.closure(nx.to_numpy_array(graph, weight="km", nonedge=np.inf))
    np.testing.assert_allclose(found, reference(graph, nodes), atol=1e-12)
    assert (found == found.T).all()


@pytest.mark.parametrize(
    ("digits", "longest"), [(1, 90), (2, 327.6), (2, 400), (3, 90), (6, 2100), (6, 9000), (12, 90)]
)
def test_a_large_matrix_is_closed_alike_in_whole_numbers(monkeypatch, digits, longest):
    direct = np.triu(np.random.default_rng(digits).uniform(0.1 * longest, longest, (40, 40)).round(digits), 1)
    direct[0, 1:] = longest
    expected = distances.closure(direct + direct.T)
    monkeypatch.setattr(distances, "DENSE_NODES", 0)
    np.testing.assert_allclose(distances.closure(direct + direct.T), expected, rtol=1e-14)
