"""Routing services' answers, for three places on the equator. By road they are 2, 3 and 5 km apart."""

import json

import numpy as np
import pytest

from bnp import InputError, InputWarning
from bnp.io.importing import import_instance

pytestmark = pytest.mark.filterwarnings("error::bnp.errors.InputWarning")

LON = [10.0, 10.015, 10.04]
PEOPLE = "id,pop,lon,lat\n" + "".join(f"{name},50,{lon},0\n" for name, lon in zip("abc", LON))
KM = np.array([[0, 2, 5], [2, 0, 3], [5, 3, 0]], float)
PER_KM = {"m": 1000, "km": 1, "mi": 1 / 1.609344}
PAIRS = [(i, j) for i in range(3) for j in range(3)]
WALKS = np.array([[0, 0.3, 0], [0.3, 0, 0.3], [0, 0.3, 0]])
"""What it adds that b lies 300 m from its road."""
SPOTS = [[10.0, 0], [10.015, 0.3 / 110.574], [10.04, 0]]


def osrm(**more):
    stops = [{"location": spot, "distance": metres} for spot, metres in zip(SPOTS, (0, 300, 0))]
    return {"code": "Ok", "distances": (1000 * KM).tolist(), "sources": stops, "destinations": stops, **more}


def openrouteservice(unit):
    stops = [{"location": spot, "snapped_distance": metres} for spot, metres in zip(SPOTS, (0, 300, 0))]
    about = {"service": "matrix", "query": {"metrics": ["distance"], **({"units": unit} if unit else {})}}
    return {
        "distances": (PER_KM[unit or "m"] * KM).tolist(),
        "sources": stops,
        "destinations": stops,
        "metadata": about,
    }


def valhalla(units, verbose=True, spots=SPOTS):
    km = PER_KM["mi" if units == "miles" else "km"] * KM
    cells = [[{"from_index": i, "to_index": j, "time": 9, "distance": km[i, j]} for j in range(3)] for i in range(3)]
    if not verbose:
        return {"sources_to_targets": {"durations": (9 * km).tolist(), "distances": km.tolist()}, "units": units}
    places = [{"lon": lon, "lat": lat} for lon, lat in spots]
    return {"sources_to_targets": cells, "units": units, "sources": places, "targets": places}


def google(a_to_c="OK"):
    def element(i, j):
        if {i, j} == {0, 2} and a_to_c != "OK":
            return {"status": a_to_c}
        return {"status": "OK", "distance": {"text": f"{KM[i, j] * PER_KM['mi']:.1f} mi", "value": 1000 * KM[i, j]}}

    rows = [{"elements": [element(i, j) for j in range(3)]} for i in range(3)]
    return {"status": "OK", "origin_addresses": ["", "", ""], "rows": rows}


def google_routes():
    """In any order, and without the fields that are 0."""
    cells = ({"originIndex": i, "destinationIndex": j, "distanceMeters": 1000 * KM[i, j]} for i, j in PAIRS[::-1])
    return [{**{key: value for key, value in cell.items() if value}, "condition": "ROUTE_EXISTS"} for cell in cells]


@pytest.fixture
def read(saved):
    def distances(answer, people=PEOPLE, **options):
        return import_instance(saved(people), distances=saved(json.dumps(answer), "m.json"), **options).distances

    return distances


@pytest.mark.parametrize(
    "answer", [osrm(), *map(openrouteservice, ("m", "km", "mi", None)), valhalla("kilometers"), valhalla("miles")]
)
def test_the_way_to_the_road_is_added_in_any_unit(read, answer):
    assert read(answer) == pytest.approx(KM + WALKS, abs=0.001)


@pytest.mark.parametrize(
    "answer", [valhalla("miles", verbose=False), google(), google("ZERO_RESULTS"), google_routes()]
)
def test_answers_that_do_not_say_where_the_road_is(read, answer):
    assert read(answer) == pytest.approx(KM)


def test_the_way_to_the_road_needs_no_positions(read):
    assert read(osrm(), "id,pop\na,1\nb,1\nc,1\n") == pytest.approx(KM + WALKS)


def test_neighbours_who_share_a_distant_road(read):
    people = "id,pop,lon,lat\na,50,10,0.02\nb,50,10,0.025\nc,50,10.1,0\n"
    stops = [{"location": [lon, 0], "distance": metres} for lon, metres in ((10, 2211), (10, 2764), (10.1, 0))]
    answer = osrm(distances=[[0, 0, 12000], [0, 0, 12000], [12000, 12000, 0]], sources=stops, destinations=stops)
    with pytest.warns(InputWarning, match="--footpaths 1"):
        assert read(answer, people)[0, 1] == 4.975
    assert read(answer, people, footpaths=0)[0, 1] == 4.975
    assert read(answer, people, footpaths=1)[0, 1] == pytest.approx(1.2 * 0.553, abs=0.001)


def test_straight_lines_in_place_of_routes_are_pointed_out(read):
    with pytest.warns(InputWarning, match="fallback"):
        read(osrm(fallback_speed_cells=[[0, 2]]))


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ({"code": "Ok", "durations": KM.tolist()}, "only times.*annotations=distance"),
        ({"durations": KM.tolist(), "metadata": {"query": {}}}, "only times.*openrouteservice"),
        ({"code": "TooBig", "message": "Too many"}, "TooBig.*Too many"),
        ({"error": {"code": 6004, "message": "Too many"}}, "Too many"),
        ({"status": "REQUEST_DENIED", "error_message": "No key", "origin_addresses": []}, "REQUEST_DENIED.*No key"),
        (google("NOT_FOUND"), "NOT_FOUND.*place 1 to place 3"),
        (google_routes()[1:], "each pair once"),
        ([{"originIndex": i, "destinationIndex": j, "duration": "9s"} for i, j in PAIRS], "distanceMeters"),
        (valhalla("furlongs"), "furlongs"),
        (valhalla("miles", spots=SPOTS[::-1]), "order"),
        (osrm(distances=[[0, 1, 2], [1, 0, 1]]), "3 rows of 3"),
        (osrm(distances=[[0, 1, 2], [1, 0, 1], [2, -1, 0]]), "row 3.*not a distance"),
        (osrm(distances=[[0, None, None], [None, 0, None], [None, None, 0]]), "no distance between any two"),
        (osrm(sources=[7, 7, 7]), "another shape"),
    ],
)
def test_what_is_no_whole_matrix_is_refused(read, answer, cause):
    with pytest.raises(InputError, match=cause):
        read(answer)


def test_a_flag_cannot_overrule_the_services_unit(read):
    with pytest.raises(InputError, match="are in km, but --unit says m"):
        read(openrouteservice("km"), unit="m")
