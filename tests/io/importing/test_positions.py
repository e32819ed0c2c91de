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
