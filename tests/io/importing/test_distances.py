import json
import warnings

import numpy as np
import pytest

import bnp
from bnp import InputError, InputWarning
from bnp.io.importing import import_instance

pytestmark = pytest.mark.filterwarnings("error::bnp.errors.InputWarning")

PEOPLE = "id,name,pop\na,Kpo,10\nb,Bah - East,20\nc,Dan,30\nd,Tata,40\n"
KM = [[0, 1.5, 4, 7.25], [1.5, 0, 2.5, 5.75], [4, 2.5, 0, 3.25], [7.25, 5.75, 3.25, 0]]
SQUARE = "km,a,b,c,d\na,0,1.5,4,7.25\nb,1.5,0,2.5,5.75\nc,4,2.5,0,3.25\nd,7.25,5.75,3.25,0\n"
BARE = "".join(",".join(map(str, row)) + "\n" for row in KM)
NAMES = ["Kpo", "Bah - East", "Dan", "Tata"]


def pairs(header, line, ids="abcd"):
    rows = [(i, j) for i in range(4) for j in range(4)][::-1]
    cells = [
        {"a": ids[i], "b": ids[j], "i": 4 - i, "j": 4 - j, "km": KM[i][j], "m": int(1000 * KM[i][j])} for i, j in rows
    ]
    return header + "\n" + "".join(line.format(**cell) + "\n" for cell in cells)


@pytest.fixture
def read(saved):
    def distances(content, people=PEOPLE, file="d.csv", **options):
        return import_instance(saved(people), distances=saved(content, file), **options).distances.tolist()

    return distances


FORMS = {
    "square": SQUARE,
    "shuffled, decimal commas": "Distance (km);;\n;c;a;d;b\nd;3,25;7,25;0;5,75\nb;2,5;1,5;5,75;0\na;4;0;7,25;1,5\n"
    "c;0;4;3,25;2,5\n",
    "lower": "km,a,b,c,d\na,0\nb,1.5,0\nc,4,2.5,0\nd,7.25,5.75,3.25,0\n",
    "upper": "km,a,b,c,d\na,-,1.5,4,7.25\nb,,-,2.5,5.75\nc,,,-,3.25\nd,,,,-\n",
    "atlas": "km,a,b,c\nb,1.5\nc,4,2.5\nd,7.25,5.75,3.25\n",
    "padded with zeros": "km,a,b,c,d\na,0,0,0,0\nb,1.5,0,0,0\nc,4,2.5,0,0\nd,7.25,5.75,3.25,0\n",
    "right to left": "\n".join(",".join(line.split(",")[::-1]) for line in SQUARE.splitlines()),
    "no corner": "In kilometres\n" + SQUARE[3:],
    "no row labels": "In km\na,b,c,d\n" + BARE,
    "no column labels": "In km\n" + SQUARE.partition("\n")[2],
    "names beside ids": "km,name,a,b,c,d\na,Kpo,0\nb,Bah,1.5,0\nc,Dan,4,2.5,0\nd,Tata,7.25,5.75,3.25,0\n",
    "totals": SQUARE + "Total,12.75,9.75,9.75,16.25\n",
    "units in cells": ",a,b,c,d\na,0\nb,1.5 km,0\nc,4 km,2.5 km,0\nd,,,3.25 km,0\n",
    "metres grouped": "Within 50 km (metres)\n;a;b;c;d\na;0\nb;1.500;0\nc;4.000;2.500;0\nd;;;3.250;0\n",
    "pairs": pairs("from,to,km", "{a},{b},{km}"),
    "pairs by name": pairs("Origin,Destination,Distance (m)", "{a},{b},{m}", NAMES),
    "pairs with times": pairs("time_min,dist_m,to_id,from_id,from_lat", "9,{m},{b},{a},6.4"),
    "unusual ends": pairs("p,q,km", "{a},{b},{km}"),
    "roads": "source,target,length_km\na,b,1.5\nc,b,2.5\nc,d,3.25\na,d,\n",
    "arcgis": pairs("Name,OriginID,DestinationID,Total_Minutes,Total_Meters,Shape_Length", "{a} - {b},{i},{j},9,{m},1"),
    "arcgis names": pairs(
        "Name,OriginID,DestinationID,Total_Miles,Total_Kilometers", "{a} - {b},{i},{j},9,{km}", NAMES
    ),
    "osrm": json.dumps({"code": "Ok", "distances": (1000 * np.array(KM)).tolist()}),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_that_tools_export(read, form):
    assert read(FORMS[form]) == KM


def test_numeric_ids_are_no_row_numbers(read):
    people = "fid,id,pop\n1,3,10\n2,1,20\n3,4,30\n4,2,40\n"
    assert read(pairs("Name,OriginID,DestinationID,Total_Meters", "{a} - {b},{i},{j},{m}", "3142"), people) == KM
    assert read("km,1,2,3,4\n1,0\n2,5.75,0\n3,1.5,7.25,0\n4,2.5,3.25,4,0\n", people) == KM
    unnamed = pairs("Name,OriginID,DestinationID,Total_Meters", "Location {i} - Location {j},{a},{b},{m}", "3142")
    with pytest.raises(InputError, match=r"row numbers.*--from-column"):
        read(unnamed, people)
    assert read(unnamed, people, from_column="OriginID", to_column="DestinationID") == KM


def test_ids_that_lost_their_zeros(read):
    assert read(pairs("from,to,km", "{a},{b},{km}", "7891"), "id,pop\n007,1\n008,2\n009,4\n001,8\n") == KM


def test_an_unstated_unit_is_never_silent(read):
    qgis = pairs("InputID,TargetID,Distance", "{a},{b},{m}")
    for table in (qgis, pairs("InputID,TargetID,Distance", "{a},{b},{km}"), pairs("from,to,distance", "{a},{b},{m}")):
        with pytest.raises(InputError, match=r"d\.csv, row 1: the table names no unit.*--unit m"):
            read(table)
    assert read(qgis, unit="m") == KM
    with pytest.warns(InputWarning, match="read as km.*--unit"):
        assert read(SQUARE[2:]) == KM
    with pytest.raises(InputError, match="names no unit"):
        read(SQUARE[2:], file="roads_miles.csv")
    assert read(SQUARE[2:], unit="mi")[0][2] == pytest.approx(6.437376)


def test_without_ids_the_order_counts_aloud(read):
    with pytest.warns(InputWarning, match="communities' order"):
        assert read(BARE, unit="km") == KM


def test_other_places_are_passed_through(read):
    with pytest.warns(InputWarning, match=r"'j' \(row 2\)"):
        assert read("from,to,km\na,j,1\nb,j,0.5\nb,c,2.5\nc,d,3.25\n") == KM


def test_the_longer_direction_counts(read):
    with pytest.warns(InputWarning, match="longer"):
        assert read(SQUARE.replace("b,1.5", "b,1.4")) == KM


@pytest.mark.parametrize("mark", ["0", "-1"])
def test_a_number_for_no_road(read, mark):
    table = SQUARE.replace("7.25", mark)
    with pytest.raises(InputError, match=r"row 2.*--no-road"):
        read(table)
    assert read(table, no_road=mark) == KM


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (SQUARE, {"unit": "m"}, "row 1: 'km' says km, but --unit says m"),
        ("Travel time (minutes)\n" + SQUARE[2:], {}, "times.*--unit"),
        (SQUARE.replace("\nd,", "\nx,").replace(",d\n", ",x\n"), {}, r"no distances for Tata \(d\).*'x'"),
        (SQUARE.replace("2.5,0", "far,0"), {}, "row 4, 'c' to 'b': 'far' is not a number"),
        (SQUARE.replace("2.5,0", '"2,5",0'), {}, "row 4.*another decimal mark"),
        (SQUARE.replace("2.5,0", "2,5,0"), {}, "row 4: it has more cells"),
        (SQUARE + "d,7,5,3,0\n", {}, "row 6: 'd' also heads row 5"),
        ("km,a,b,c,d\na,0,1.5,4,7.25\nb,0,2.5,5.75\nc,0,3.25\nd,0\n", {}, "row 3.*line up"),
        (pairs("from,to,road_km,path_km", "{a},{b},{km},1"), {}, "row 1.*--distance-column"),
        (pairs("from,to,minutes", "{a},{b},{km}"), {}, "row 1.*--distance-column"),
        (pairs("origine,destination,durée (min)", "{a},{b},{km}"), {}, "row 1.*times"),
        (pairs("from,to,cost", "{a},{b},{km} min"), {}, "row 2.*is a time"),
        (pairs("from,to,cost", "{a},{b},0:1{i}"), {}, "row 2.*is a time"),
        ("km,a,b,c,d\na,0,,,\nb,,0,,\nc,,,0,\nd,,,,0\n", {}, "no distance between any two"),
        ('{"code": "Ok", "durations": [[0]]}', {}, "annotations=distance"),
        ('{"code": "Ok", "distances": [[0, 1], [1, 0]]}', {}, "4 rows of 4"),
        ('{"code": "TooBig", "message": "Too many"}', {}, "TooBig"),
        (FORMS["osrm"], {"unit": "km"}, "in metres"),
        (',a,b,c,d\na,0\nb,850,0\nc,"4,000","2,500",0\nd,,,"3,250",0\n', {}, "row 4.*--distance-decimal"),
        ("x,y\n1,2\n", {}, "found no matrix"),
    ],
)
def test_a_doubt_names_file_row_and_cause(read, content, options, message):
    with pytest.raises(InputError, match=f"d.csv.*{message}"):
        read(content, **options)


def test_a_file_named_for_times(read):
    with pytest.raises(InputError, match="name speaks of times"):
        read(SQUARE[2:], file="travel_time.csv")


def test_distances_to_clinics(read):
    with pytest.warns(InputWarning, match="passed through"), pytest.raises(InputError, match="such as clinics"):
        read("from,to,km\n" + "".join(f"{a},{b},3\n" for a in "abcd" for b in "xy"))


def test_a_star_of_roads_is_read_with_a_warning(read):
    with pytest.warns(InputWarning) as heard:
        assert read("from,to,km\na,j,1\nb,j,2\nc,j,3\nd,j,4\n")[0] == [0, 3, 4, 5]
    assert any("no distance between two communities" in str(warning.message) for warning in heard)


def test_warnings_stay_with_the_instance(saved, tmp_path):
    files = {"communities": saved(PEOPLE), "distances": saved(SQUARE[2:], "d.csv")}
    with warnings.catch_warnings(action="ignore"):
        instance = import_instance(**files)
    (kept,) = instance.import_warnings
    assert kept.startswith("d.csv, row 1: the table names no unit")
    bnp.write(instance, tmp_path / "i.json")
    assert bnp.read(tmp_path / "i.json").with_parameters(max_distance=9).import_warnings == (kept,)
    assert import_instance(**files, unit="km").import_warnings == ()


@pytest.mark.parametrize("field", ["import_warnings", "drawn_footpaths"])
def test_a_users_own_field_of_the_same_name_stops_nothing(saved, field):
    document = {"format": "lrcp-instance/1", "communities": [{"id": "a", "population": 1}], "roads": [], field: [7]}
    with pytest.warns(InputWarning, match=field):
        assert getattr(bnp.read(saved(json.dumps(document), "i.json")), field) == ()


def test_a_shared_name_is_no_id(read):
    with pytest.raises(InputError, match="'Kpo' may be the community in row 2 or 4"):
        read(pairs("from,to,km", "{a},{b},{km}", ["Kpo", NAMES[1], "Kpo", "Tata"]), PEOPLE.replace("Dan", "Kpo"))


def test_osrm_in_another_order_is_noticed(read):
    people = "id,pop,lon,lat\na,1,-10.5,6.4\nb,2,-10.5,6.41\n"
    sources = [{"location": [-10.5, lat], "distance": 5} for lat in (6.4, 6.41)]
    answer = {"code": "Ok", "distances": [[0, 1500], [1500, 0]]}
    assert read(json.dumps(answer | {"sources": sources}), people)[0][1] == 1.51
    with pytest.raises(InputError, match=r"source 1 lies 1\.1 km from a"):
        read(json.dumps(answer | {"sources": sources[::-1]}), people)


@pytest.mark.parametrize("table", ["km,1,2\n1,0,3\n2,3,0\n", "from,to,km\n1,2,3\n", "1,2,3\n2,1,3\n"])
def test_two_communities(read, table):
    assert read(table, "id,pop\n1,5\n2,6\n", unit="km") == [[0, 3], [3, 0]]


def test_both_tables_in_one_workbook(workbook):
    people = [["id", "pop"], *zip("abcd", (1, 2, 4, 8))]
    path = workbook(People=people, Km=[[None, *"abcd"], *([key, *row] for key, row in zip("abcd", KM))])
    assert import_instance(path, distances=path).distances.tolist() == KM
