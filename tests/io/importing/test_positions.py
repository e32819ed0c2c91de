import numpy as np
import pytest

from bnp import InputError, InputWarning
from bnp.io.importing import import_instance
from bnp.io.importing.positions import ground_km


@pytest.mark.parametrize(
    "row",
    [
        "-10.625;6.41",
        "-10,625;6,410",
        "−10.625;+6.41",
        "(10.625);6.41",
        "10.625-;6.41",
        "10.625° W;N 6.41",
        "10°37'30\"W;6°24′36″N",
    ],
)
def test_spellings_of_degrees(saved, row):
    place = import_instance(saved(f"id;pop;Longitude;Latitude\na;1;{row}\n"), straight_line=1).communities[0]
    assert (place.lon, place.lat) == (-10.625, 6.41)


@pytest.mark.filterwarnings("error::bnp.errors.InputWarning")
@pytest.mark.parametrize(
    ("header", "cell", "options"),
    [
        ("gps", "6.41 -10.625 112.0 4.5", {}),
        ("geopoint", "6.41 -10.625", {}),
        ("coordinates", "[-10.625,6.41]", {}),
        ("geometry", '{"type": "Point", "coordinates": [-10.625, 6.41]}', {}),
        ("WKT", "POINT Z (-10.625 6.41 112)", {}),
        ("geom", "SRID=4326;MULTIPOINT((-10.625 6.41))", {}),
        ("lon/lat", "-10.625, 6.41", {}),
        ("where", "(-10.625, 6.41)", {"axis_order": "lon,lat"}),
    ],
)
def test_a_position_in_one_column(saved, header, cell, options):
    place = import_instance(saved(f"id\tpop\t{header}\na\t1\t{cell}\n"), straight_line=1, **options).communities[0]
    assert (place.lon, place.lat, place.name) == (-10.625, 6.41, None)


def test_two_bare_numbers_are_read_aloud(saved):
    with pytest.warns(InputWarning, match="latitude, then longitude.*--axis-order"):
        assert import_instance(saved("id;pop;at\na;1;6.41, -10.625\n"), straight_line=1).communities[0].lat == 6.41


@pytest.mark.parametrize(
    "table",
    [
        "+proj=utm +zone=29 +datum=WGS84\nid,pop,x,y\na,1,500000,0\n",
        "# EPSG:32629\nid,pop,easting,northing\na,1,500000,0\n",
        "id,pop,geom\na,1,SRID=32629;POINT(500000 0)\n",
    ],
)
def test_a_table_that_states_its_system(saved, table):
    pytest.importorskip("pyproj")
    place = import_instance(saved(table), straight_line=1).communities[0]
    assert (place.lon, place.lat) == pytest.approx((-9, 0))


@pytest.mark.parametrize(
    ("row", "cause"),
    [("10.52,6.41", "longitude.*minus"), ("-10.52,-6.41", "latitude.*minus"), ("6.41,-10.52", ".*swapped")],
)
def test_one_slip_among_the_rows_is_named(saved, row, cause):
    with pytest.raises(InputError, match=f"row 4: (the )?{cause}"):
        import_instance(saved(f"id,pop,lon,lat\na,1,-10.5,6.4\nb,1,-10.6,6.45\nc,1,{row}\n"), straight_line=1)


@pytest.mark.filterwarnings("error::bnp.errors.InputWarning")
def test_a_district_may_straddle_the_meridian_and_the_equator(saved):
    table = "id,pop,lon,lat\na,1,-0.05,0.02\nb,1,-0.04,0.03\nc,1,-0.06,0.01\nd,1,0.05,-0.02\n"
    assert import_instance(saved(table), straight_line=1).communities[3].lon == 0.05


def test_ground_distances_agree_with_geodesics():
    pyproj = pytest.importorskip("pyproj")
    rng = np.random.default_rng(0)
    starts = rng.uniform((-180, -80), (180, 80), (500, 2))
    metres = rng.uniform(0, 200_000, 500)
    lon, lat, _ = pyproj.Geod(ellps="WGS84").fwd(*starts.T, rng.uniform(0, 360, 500), metres)
    assert ground_km(starts, np.column_stack([lon, lat])) == pytest.approx(metres / 1000, abs=1e-3)


def test_straight_lines(saved):
    instance = import_instance(saved("id,pop,lat,lon\na,1,0,1\nb,2,0,1.1\n"), straight_line=1.5)
    assert instance.distances[0, 1] == pytest.approx(1.5 * 11.132, abs=1e-3)
    assert "straight lines times 1.5" in instance.source


def test_x_and_y_need_a_unit(saved):
    path = saved("id,pop,x,y\na,1,0,0\nb,2,30,40\n")
    with pytest.raises(InputError, match="--crs"):
        import_instance(path, straight_line=1)
    assert import_instance(path, straight_line=1, crs="km").distances[0, 1] == 50
    assert import_instance(path, straight_line=1, crs="m").distances[0, 1] == 0.05


def test_a_distance_table_shows_the_unit_of_x_and_y(saved):
    table = saved("from,to,km\na,b,6\n", "d.csv")
    assert import_instance(saved("id,pop,x,y\na,1,0,0\nb,2,3000,4000\n"), distances=table).communities[1].y == 4
    assert import_instance(saved("id,pop,x,y\na,1,9,6\nb,2,9,6.04\n"), distances=table).communities[1].lat == 6.04
    with pytest.warns(InputWarning, match="times the straight lines.*--unit"):
        import_instance(saved("id,pop,lon,lat\na,1,9,6\nb,2,9,6.08\n"), distances=table)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["27.1,95.2"], "row 2.*swapped.*--lon-column 'lat' --lat-column 'lon'"),
        (["-10.6,6.4", "-10.5,6.4", "6.5,-10.6", "-10.6,6.3"], "row 4.*swapped"),
        (["320000,708000"], "row 2.*--crs"),
        (["-10.6,6.4", "0,0"], "row 3.*0, 0"),
        (["-10.6,6.4", "-10.6,"], "row 3.*--skip-incomplete"),
        (["-10.6,6.4.1"], "row 2.*not a number of degrees"),
    ],
)
def test_wrong_positions(saved, rows, message):
    table = "id,pop,lon,lat\n" + "".join(f"c{k},5,{row}\n" for k, row in enumerate(rows))
    with pytest.raises(InputError, match=message):
        import_instance(saved(table), straight_line=1.3)
