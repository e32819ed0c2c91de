"""Roads are drawn in metres from a point on a UTM zone's meridian, where a map metre is 1 / 0.9996 on the ground."""

import zipfile

import numpy as np
import pytest

import bnp
from bnp import InputError, InputWarning
from bnp.io.importing import import_instance
from tests.io.importing.drawing import UTM, placed

pyogrio, pyproj, shapely = map(pytest.importorskip, ("pyogrio", "pyproj", "shapely"))
pytestmark = pytest.mark.filterwarnings("error::bnp.errors.InputWarning")

CROSS = [[(0, 0), (4000, 0)], [(2000, -1000), (2000, 3000)]]
KM = np.array([[0, 5.3, 3.1], [5.3, 0, 4.2], [3.1, 4.2, 0]]) / 0.9996


@pytest.mark.parametrize(
    ("file", "crs"),
    [("r.shp", UTM), ("r.gpkg", "EPSG:3857"), ("r.gpkg", "EPSG:3035"), ("r.geojson", "EPSG:4326"), ("r.geojson", UTM)],
)
def test_any_format_and_system_is_measured_on_the_ground(layer, people, file, crs):
    assert import_instance(people(), roads=layer(CROSS, file, crs)).distances == pytest.approx(KM, abs=0.002)


def test_it_says_what_it_left_out(layer, people):
    said = []
    import_instance(people(), roads=layer(CROSS), log=said.append)
    assert "left out 1 of 3 features" in said[1]


def test_a_zipped_folder(layer, people, tmp_path):
    layer(CROSS, "r.shp")
    with zipfile.ZipFile(tmp_path / "roads.zip", "w") as archive:
        for file in tmp_path.glob("r.*"):
            archive.write(file, f"my roads/{file.name}")
        archive.writestr("__MACOSX/my roads/._r.shp", "")
    assert import_instance(people(), roads=tmp_path / "roads.zip").distances == pytest.approx(KM, abs=0.002)


def test_geojson_from_windows(layer, people):
    path = layer(CROSS, "r.geojson", "EPSG:4326")
    path.write_bytes(path.read_text().encode("utf-16"))
    assert import_instance(people(), roads=path).distances == pytest.approx(KM, abs=0.002)


@pytest.mark.parametrize(
    ("lines", "places", "metres"),
    [
        ([[(0, 0), (4000, 0)], [(2000, 20), (2000, 3000)]], [(0, 0), (2000, 3000)], 5000),
        ([[(0, 0), (4000, 0)], [(500, 2020), (2000, 20), (3500, 2020)]], [(0, 0), (3500, 2020)], 4520),
        ([[(0, 0), (900, 0), (900, 900), (0, 900), (0, 0)]], [(100, 0), (0, 100)], 200),
        ([[(0, 0), (900, 0), (900, 900), (0, 900), (0, 20)]], [(100, 0), (0, 100)], 200),
        ([[(0, 0), (900, 0), (900, 900), (500, 900), (500, 20)]], [(0, 0), (500, 100)], 600),
        ([[(0, 0), (1000, 0)], [(0, 0), (1000, 0)], [(0, 0), (500, 500), (1000, 0)]], [(0, 0), (1000, 0)], 1000),
        ([[(0, 0), (1000, 0)]], [(500, 300), (500, 300)], 0),
    ],
    ids=["short of a road", "passing close", "ring", "open ring", "hook", "drawn twice", "one spot"],
)
def test_joins(layer, people, lines, places, metres):
    km = import_instance(people(places), roads=layer(lines), footpaths=0).distances[0, 1]
    assert km == pytest.approx(metres / 999.6, abs=0.002)


def test_footpaths_join_near_neighbours_and_chain(layer, people, tmp_path):
    files = {"communities": people([(x, 1500) for x in (0, 800, 1600, 3000)]), "roads": layer(CROSS[:1])}
    said = []
    instance = import_instance(**files, log=said.append)
    assert instance.distances[0] == pytest.approx(np.array([0, 0.96, 1.92, 6]) / 0.9996, abs=0.002)
    assert [(path.start, path.end) for path in instance.drawn_footpaths] == [("c0", "c1"), ("c1", "c2")]
    assert "added 2 footpaths" in said[-1] and "shorten 3 of the 6" in said[-1] and "times 1.2" in instance.source
    bnp.write(instance, tmp_path / "i.json")
    assert bnp.read(tmp_path / "i.json") == instance

    by_road = import_instance(**files, footpaths=0)
    assert by_road.distances[0] == pytest.approx(np.array([0, 3.8, 4.6, 6]) / 0.9996, abs=0.002)
    assert (by_road.drawn_footpaths, by_road.source) == ((), "")
    longer = import_instance(**files, footpaths=1.5, footpath_detour=2)
    assert longer.distances[0] == pytest.approx(np.array([0, 1.6, 3.2, 6]) / 0.9996, abs=0.002)


def test_a_footpath_never_lengthens_a_way(layer, people):
    instance = import_instance(people([(0, 0), (500, 0)]), roads=layer(CROSS))
    assert (instance.distances[0, 1], instance.drawn_footpaths) == (0.5, ())


BEND = [[(0, 0), (0, 1000), (3000, 1000), (3000, 0)], [(0, 0), (3000, 0)]]
"""A road of 5 km, and a short cut of 3."""


@pytest.mark.parametrize(
    ("columns", "where", "km"),
    [
        ({"highway": ["track", None], "waterway": [None, "river"]}, (), 5),
        ({"highway": ["track", "proposed"]}, (), 5),
        ({"fclass": ["track", "river"]}, (), 5),
        ({"waterway": [None, "river"]}, (), 5),
        ({"highway": ["track", "path"], "waterway": [None, "stream"]}, (), 3),
        ({"highway": ["A1", None]}, (), 3),
        ({"highway": ["track", "path"]}, "highway=track", 5),
        ({"highway": ["track", "path"]}, "highway=track,path", 3),
        ({"highway": ["track", None], "waterway": [None, "river"]}, "waterway=river", 3),
        ({"highway": ["track", None], "state": ["open", "open"]}, "state=open", 5),
        ({"state": ["open", "closed"]}, "state!=closed", 5),
    ],
)
def test_which_lines_are_ridden(layer, people, columns, where, km):
    instance = import_instance(people(BEND[1]), roads=layer(BEND, **columns), roads_where=where)
    assert instance.distances[0, 1] == pytest.approx(km / 0.9996, abs=0.002)


def test_a_choice_of_lines_that_leaves_none(layer, people):
    with pytest.raises(InputError, match=r"--roads-where.*'trail'.*'track', 'path'"):
        import_instance(people(), roads=layer(BEND, highway=["track", "path"]), roads_where="highway=trail")
    with pytest.raises(InputError, match=r"no roads.*waterway=river"):
        import_instance(people(), roads=layer(BEND, "rivers.gpkg", waterway=["river", "river"]))


def test_cut_off_and_far_off_communities_are_named(layer, people):
    roads = layer([[(0, 0), (4000, 0)], [(2000, 60), (2000, 3000)]])
    with pytest.warns(InputWarning, match=r"cut off.*: Town 1 \(c1\); raise --join-metres"):
        assert import_instance(people(), roads=roads).distances[0, 1] == np.inf
    assert import_instance(people(), roads=roads, join_metres=70).distances == pytest.approx(KM, abs=0.002)
    with pytest.warns(InputWarning, match=r"over 2 km.*: Town 1 \(c1\) 3.0 km$"):
        import_instance(people(), roads=roads, main_network=True)
    assert np.isfinite(import_instance(people(), roads=roads, main_network=True, far_km=4).distances).all()


def test_swapped_axes_are_noticed(layer, people):
    path, roads = people(header="lat,lon"), layer(CROSS)
    with pytest.raises(InputError, match=r"swapped.*--lon-column 'lat' --lat-column 'lon'"):
        import_instance(path, roads=roads)
    assert import_instance(path, roads=roads, lon_column="lat", lat_column="lon").distances == pytest.approx(
        KM, abs=0.002
    )


def test_projected_communities(layer, people):
    roads = layer(CROSS)
    assert import_instance(people(header="X,Y", crs=UTM), roads=roads).distances == pytest.approx(KM, abs=0.002)
    path = people(header="X,Y", crs="EPSG:3857")
    with pytest.raises(InputError, match="--crs"):
        import_instance(path, roads=roads)
    assert import_instance(path, roads=roads, crs="EPSG:3857").distances == pytest.approx(KM, abs=0.002)


def test_a_layer_without_its_side_files(layer, people):
    path = layer(CROSS, "r.shp")
    path.with_suffix(".prj").unlink()
    with pytest.raises(InputError, match="--roads-crs"):
        import_instance(people(), roads=path)
    assert import_instance(people(), roads=path, roads_crs=UTM).distances == pytest.approx(KM, abs=0.002)
    path.with_suffix(".shx").unlink()
    with pytest.raises(InputError, match=r"r\.shx is missing"):
        import_instance(people(), roads=path)


def test_several_layers(layer, people):
    layer(CROSS[:1], name="rivers")
    path = layer(CROSS, name="roads")
    with pytest.raises(InputError, match="'rivers', 'roads'; choose one with --layer"):
        import_instance(people(), roads=path)
    assert import_instance(people(), roads=path, layer="roads").distances == pytest.approx(KM, abs=0.002)


@pytest.mark.parametrize(
    ("content", "file", "message"),
    [
        ("<roads/>", "r.geojson", "not a Shapefile"),
        ("", "r.zip", "cannot be read"),
        ('{"type": "FeatureCollection", "features": [', "r.geojson", "cannot be read"),
        ('{"type": "FeatureCollection", "features": []}', "r.geojson", "no lines"),
        ('{"type": "Feature", "geometry": {"type": "Point", "coordinates": [1, 2]}}', "r.json", "must be lines"),
    ],
)
def test_what_is_no_road_layer(saved, people, content, file, message):
    with pytest.raises(InputError, match=message):
        import_instance(people(), roads=saved(content, file))


def test_nearby_roads_are_kept_for_maps(layer, people, tmp_path):
    straight = [(x, 0) for x in range(0, 4001, 100)]
    instance = import_instance(people([(0, 0), (3000, 0)]), roads=layer([straight, [(0, 50_000), (900, 50_000)]]))
    (line,) = instance.road_lines
    assert np.array(sorted(line)) == pytest.approx(placed([(0, 0), (4000, 0)], "EPSG:4326"), abs=1e-5)
    bnp.write(instance, tmp_path / "i.json")
    assert bnp.read(tmp_path / "i.json").road_lines == instance.road_lines


@pytest.mark.parametrize("lines", [5, [[1, 2]], [[[1, 2]]], [[[1, 2], [1, 95]]], [[[1, 2], [1, "2"]]]])
def test_damaged_road_lines_are_refused(lines):
    with pytest.raises(InputError, match="road_lines"):
        bnp.Instance([bnp.Community("a", 1)], roads=[], road_lines=lines)
