import copy
import pickle
import subprocess
import sys
import warnings

import networkx as nx
import numpy as np
import pytest

from bnp import Community, InputError, InputWarning, Instance, Road
from tests.domain.village import village

pytestmark = pytest.mark.filterwarnings("error::bnp.errors.InputWarning")
AB = [Community("a", 10), Community("b", 20)]
INF = np.inf


def of_matrix(matrix):
    return Instance.from_arrays([1] * len(matrix), matrix)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Community("a", -3), "population of 'a' must be at least 0, not -3"),
        (lambda: Community("a", np.nan), "NaN"),
        (lambda: Community("a", 2e9), "at most"),
        (lambda: Community(" ", 1), "id must not be empty"),
        (lambda: Community("\ud800", 1), "broken Unicode"),
        (lambda: Community("a", 1, lon=3), "both lon and lat"),
        (lambda: Community("a", 1, lon=3, lat=91), "lat of 'a'"),
        (lambda: Road("a", None, 1), "'to' must be text"),
        (lambda: Road("a", "b", -1), "km of the road from 'a' to 'b'"),
        (lambda: Instance([], []), "empty"),
        (lambda: Instance([Community("a", 0)], []), "every community has population 0"),
        (lambda: Instance([Community("1", 1), Community(1, 2)], []), "duplicate id.*'1'"),
        (lambda: Instance(AB), "neither"),
        (lambda: Instance(AB, [], np.zeros((2, 2))), "both"),
        (lambda: Instance(AB, [Road("p", "q", 1)]), "lead nowhere"),
        (lambda: Instance(AB, [Road("a", "B ", 1)]), "'B ', but none at the community 'b'"),
        (lambda: Instance(AB, matrix=[[0, 1]]), "1 rows, but there are 2"),
        (lambda: of_matrix([[0, 1], [1]]), r"distances\[1\] has 1 entries"),
        (lambda: of_matrix([[0, "1"], [1, 0]]), r"distances\[0\]\[1\].*not '1'"),
        (lambda: of_matrix([[0, True], [1, 0]]), "not True"),
        (lambda: of_matrix([[0, 10**400], [1, 0]]), "too large"),
        (lambda: of_matrix(np.array([[0, np.nan], [1, 0]])), "is NaN"),
        (lambda: of_matrix(np.array([[0, -1], [1, 0]])), "at least 0"),
        (lambda: of_matrix(np.zeros(2)), r"distances\[0\] must be a list"),
        (lambda: Instance.from_arrays([1, 2], np.zeros((2, 2)), ["a"]), "2 populations, but 1 values of id"),
        (lambda: Instance.from_arrays(np.ones(20_001), None), "limit of 20000"),
        (lambda: Instance.from_graph(nx.path_graph(2)), "no node.*'population'"),
        (lambda: Instance.from_graph({}), "NetworkX graph"),
    ],
)
def test_bad_input_is_refused(build, words):
    with pytest.raises(InputError, match=words):
        build()


@pytest.mark.parametrize(
    ("matrix", "words", "first_row"),
    [
        ([[0, 1], [3, 0]], "asymmetric", [0, 3]),
        ([[0, 1, None], [1, 0, 2], [1, 2, 0]], "is no road, the way back 1 km", [0, 1, 3]),
        ([[0, None, None], [1, 0, None], [2, 2, 0]], "one triangle", [0, 1, 2]),
        ([[0, 1, 3], [1, 0, 1], [3, 1, 0]], "from 3 to 2 km", [0, 1, 2]),
        ([[5, 1], [1, 0]], "to itself", [0, 1]),
    ],
)
def test_a_matrix_is_mended_with_a_warning(matrix, words, first_row):
    with pytest.warns(InputWarning, match=words):
        instance = of_matrix(matrix)
    assert instance.distances[0].tolist() == first_row
    assert (instance.distances == instance.distances.T).all()


def test_rounding_and_missing_roads_give_no_warning():
    assert of_matrix([[0, 1.11, 2.23], [1.11, 0, 1.11], [2.23, 1.11, 0]]).distances[0, 2] == 2.22
    assert of_matrix([[None, 1, None], [1, None, 2], [None, 2, None]]).distances[0].tolist() == [0, 1, 3]
    assert of_matrix(np.ma.masked_equal([[0, -1], [-1, 0]], -1)).distances[0, 1] == INF
    assert Instance(AB, []).distances[0, 1] == INF


def test_roads_pass_through_a_community_of_population_0():
    for roads, matrix in ([Road("o", "a", 1), Road("o", "b", 2)], None), (None, [[0, 1, 2], [1, 0, INF], [2, INF, 0]]):
        with pytest.warns(InputWarning, match="population 0: 'o'"):
            instance = Instance([Community("o", 0), *AB], roads, matrix)
        assert instance.ids == ("a", "b") and instance.distances.tolist() == [[0, 3], [3, 0]]


def test_a_dead_end_is_legal_but_suspect():
    with pytest.warns(InputWarning, match="leads nowhere.*'bb'"):
        assert Instance(AB, [Road("a", "bb", 1)]).distances[0, 1] == INF


def test_arrays_are_read_only_copies():
    given = np.array([[0.0, 1], [1, 0]])
    instance = of_matrix(given)
    given[:] = 9
    assert instance.population.tolist() == [1, 1] and instance.matrix[0, 1] == 1
    for same in instance, pickle.loads(pickle.dumps(instance, 4)), copy.deepcopy(instance):
        assert same == instance and hash(same) == hash(instance)
        assert not any(array.flags.writeable for array in (same.matrix, same.population, same.distances))


def test_changed_parameters_share_the_distances():
    instance = village()
    changed = instance.with_parameters(speed=10)
    assert changed.distances is instance.distances
    assert (changed.parameters.speed, instance.parameters.speed) == (10, 30) and changed != instance


def test_graph_and_back():
    graph = village().graph
    assert graph.nodes["a"] == {"population": 300} and graph.nodes["j"] == {}
    assert nx.shortest_path_length(graph, "far", "c", "km") == 26
    again = Instance.from_graph(graph)
    assert again.name == "village" and again.communities == village().communities
    assert (again.distances == village().distances).all()
    assert list(of_matrix([[0, 2, None], [2, 0, None], [None, None, 0]]).graph.edges(data="km")) == [("0", "1", 2)]


def test_graphs_of_other_kinds():
    graph = nx.MultiDiGraph()
    graph.add_nodes_from([(0, 0), (0, 1)], people=5)
    graph.add_weighted_edges_from([((0, 0), (0, 1), 9), ((0, 0), (0, 1), 2), ((0, 1), (0, 0), 3)])
    with pytest.warns(InputWarning, match="longer edge counts"):
        instance = Instance.from_graph(graph, population="people")
    assert instance.ids == ("(0, 0)", "(0, 1)") and instance.distances[0, 1] == 3
    with pytest.raises(InputError, match="no attribute 'length'"):
        Instance.from_graph(graph, population="people", km="length")


def test_a_labelled_data_frame_is_matched_by_id():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame([[0, 2, 3], [2, 0, 4], [3, 4, 0]], index=list("cba"), columns=list("cba"))
    assert Instance.from_arrays([1, 1, 1], frame, list("abc")).distances[0].tolist() == [0, 4, 3]


def test_a_warning_points_at_the_callers_line():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        of_matrix([[0, 1], [3, 0]])
    assert caught[0].filename == __file__


def test_a_district_loads_no_heavy_library():
    code = "import bnp, sys; bnp.read('county500').distances; print({'scipy', 'networkx', 'rich'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
