import json

import pytest

from bnp import InputError, InputWarning
from bnp.io.importing import import_instance
from tests.io.importing.drawing import UTM, placed

pytestmark = pytest.mark.filterwarnings("error::bnp.errors.InputWarning")

VILLAGES = "id,name,pop,lon,lat\n1,Kpo Town,50,-10.6,6.40\n2,Bah,60,-10.6,6.43\n3,Bah,70,-10.6,6.46\n"
PAIRS = "from,to,km\n1,2,4\n2,3,4\n"


@pytest.fixture
def read(saved):
    """Gives the population of each place that has a clinic."""

    def run(clinics, pairs=None, **options):
        way = {"straight_line": 1} if pairs is None else {"distances": saved(pairs, "d.csv")}
        instance = import_instance(saved(VILLAGES), clinics=saved(clinics, "c.csv"), **way, **options)
        return {c.id: c.population for c in instance.communities if c.clinic}

    return run


@pytest.mark.parametrize(
    "clinics",
    [
        "Facility name,Village,Catchment population\nSt Luke,kpo town,4000\n",
        "name,village id\nSt Luke,1\n",
        "Village name\nKpo Town\n",
        "id\n1\n",
        "id,name,lon,lat\n3,St Luke,-10.6,6.4005\n",
        "name,gps\nSt Luke,6.4 -10.6 100 5\n",
        "name,village\nSt Luke,1\nSt Mark,1\nTotal,2\n",
    ],
)
def test_a_clinic_in_a_community(read, clinics):
    assert read(clinics) == {"1": 50}


def test_a_clinic_alone_gets_an_id_of_its_own(read):
    clinics = "id,name,lon,lat\n1,St Luke,-10.6,6.41\n9,St Mark,-10.6,6.42\n"
    assert read(clinics) == {"1 (clinic)": 0, "9": 0}
    assert read(clinics, clinics_metres=1200, clinics_where="id=1") == {"1": 50}


def test_a_position_tells_namesakes_apart_and_overrules_a_label(read):
    assert read("village,lon,lat\nBah,-10.6,6.455\n") == {"3": 70}
    with pytest.raises(InputError, match=r"row 2: 'Bah' may be Bah \(2\) or Bah \(3\)"):
        read("village\nBah\n")
    with pytest.warns(InputWarning, match=r"St Luke lies 11.1 km from Kpo Town \(1\)"):
        assert read("name,village,lon,lat\nSt Luke,Kpo Town,-10.6,6.3\n") == {"St Luke": 0}


def test_ids_that_may_be_alike_by_chance(read):
    with pytest.warns(InputWarning, match="as both have the id 2"):
        assert read("id,name\n2,St Luke\n", PAIRS) == {"2": 60}


def test_clinics_of_other_districts(read):
    with pytest.warns(InputWarning, match="left out, as they lie over 50 km from every community: Far"):
        assert read("name,lon,lat\nNear,-10.6,6.41\nFar,-10.6,7.2\n") == {"Near": 0}
    with pytest.raises(InputError, match="every clinic lies over 50 km"):
        read("name,lon,lat\nSwapped,6.41,-10.6\n")


@pytest.mark.parametrize("label", ["C7", "St Luke"])
def test_a_distance_table_names_a_clinic_by_id_or_name(saved, label):
    clinics, pairs = saved("id,name\nC7,St Luke\n", "c.csv"), saved(f"{PAIRS}3,{label},2\n", "d.csv")
    instance = import_instance(saved(VILLAGES), distances=pairs, clinics=clinics)
    assert instance.clinic_distances.tolist() == [10, 6, 2, 0]


@pytest.mark.parametrize(
    ("clinics", "pairs", "cause"),
    [
        ("name\nSt Luke\n", None, "row 2: 'St Luke' is none of the communities, and has no position"),
        ("name\nSt Luke\n", PAIRS, r"no distances for St Luke \(.*c.csv, row 2\)"),
        ("name\nSt Luke\n", '{"code": "Ok", "distances": [[0]]}', "4 rows of 4.* and then for St Luke"),
        ("id\nA\nB\n", "from,to,km\n" + "".join(f"{v},{c},3\n" for v in "123" for c in "AB"), "only to other places"),
        ("Kpo Town\nBah\n", None, "there is no header"),
        ("name,x,y\nSt Luke,320000,700000\n", None, "these with --clinics-crs"),
    ],
)
def test_refusals(read, clinics, pairs, cause):
    with pytest.raises(InputError, match=cause):
        read(clinics, pairs)


def test_messages_name_the_flags_of_this_file(read, saved):
    with pytest.raises(InputError, match="--clinics-name-column 'title' is none of the columns"):
        read("id\n1\n", clinics_name_column="title")
    with pytest.raises(InputError, match="--clinics-sheet is for a file of clinics"):
        import_instance(saved(VILLAGES), straight_line=1, clinics_sheet="a")
    with pytest.warns(InputWarning, match="--clinic-radius is set, but no place has a clinic"):
        import_instance(saved(VILLAGES), straight_line=1, parameters={"clinic_radius": 2})


def test_a_second_sheet_of_the_workbook(workbook):
    villages = [line.split(",") for line in VILLAGES.splitlines()]
    book = workbook(Villages=villages, Clinics=[["name", "village"], ["St Luke", 2]])
    assert import_instance(book, straight_line=1, clinics=book, sheet="Villages").communities[1].clinic


def test_bare_points_and_plain_x_and_y_join_the_roads(layer, people, saved):
    roads, places = layer([[(0, 0), (4000, 0)]]), [(0, 0), (4000, 0)]
    point = {"type": "Point", "coordinates": placed([(1500, 200)], "EPSG:4326")[0].tolist()}
    bare = json.dumps({"type": "FeatureCollection", "features": [{"type": "Feature", "geometry": point}]})
    for clinics in saved(bare, "c.geojson"), saved("name,x,y\nSt Luke,501500,6000200\n", "c.csv"):
        instance = import_instance(people(places, "x,y", UTM), roads=roads, clinics=clinics)
        assert instance.clinic_distances == pytest.approx([1.7, 2.7, 0], abs=0.003)
