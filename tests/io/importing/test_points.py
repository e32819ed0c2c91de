"""Communities as a layer of points, or as a data frame."""

import json
import shutil
import zipfile

import pytest

from bnp import Community, InputError, InputWarning
from bnp.io.importing import import_instance

gpd, pd, shapely = map(pytest.importorskip, ("geopandas", "pandas", "shapely"))
pytestmark = pytest.mark.filterwarnings("error::bnp.errors.InputWarning")

RIGHT = [
    Community("007", 1200, "Béla", lon=-10.5, lat=6.5),
    Community("008", 35, "São Tomé", lon=-10.52, lat=6.51),
    Community("009", 210, "Kpo", lon=-10.49, lat=6.53),
]
TABLE = {"id": [c.id for c in RIGHT], "name": [c.name for c in RIGHT], "population": [c.population for c in RIGHT]}
LON, LAT = [c.lon for c in RIGHT], [c.lat for c in RIGHT]


@pytest.fixture
def frame():
    return gpd.GeoDataFrame(TABLE, geometry=gpd.points_from_xy(LON, LAT), crs=4326)


def read(given, **options):
    return list(import_instance(given, straight_line=1, **options).communities)


@pytest.mark.parametrize("file", ["p.shp", "p.gpkg", "p.geojson", "p.shp.zip"])
@pytest.mark.parametrize("crs", [4326, 32629])
def test_a_layer_is_read_in_its_own_system(frame, tmp_path, file, crs):
    frame.to_crs(crs).to_file(tmp_path / file)
    assert read(tmp_path / file) == RIGHT


def test_frames(frame):
    plain = pd.DataFrame({**TABLE, "lon": LON, "lat": LAT})
    for given in (frame, frame.to_crs(3857), frame.rename_geometry("at"), plain, plain.set_index("id")):
        assert read(given) == RIGHT
    assert read(frame[frame.population > 100]) == read(frame, where="name!=São Tomé") == RIGHT[::2]


def test_a_gap_in_a_frame_is_named(frame):
    frame["population"] = pd.array([1200, None, 210], "Int64")
    with pytest.raises(InputError, match="GeoDataFrame, row 2: 'population' is empty"):
        read(frame)


def test_the_points_count_and_not_stale_columns(frame):
    assert read(frame.assign(lon=1.0, lat=2.0)) == RIGHT


def test_a_shapefile_without_its_side_files(frame, tmp_path):
    frame.to_file(tmp_path / "p.shp", encoding="cp1252")
    (tmp_path / "p.cpg").unlink()
    assert read(tmp_path / "p.shp", encoding="cp1252") == RIGHT
    (tmp_path / "p.prj").unlink()
    with pytest.warns(InputWarning, match="no coordinate system"):
        assert read(tmp_path / "p.shp", encoding="cp1252") == RIGHT
    for side in ("dbf", "shx"):
        (tmp_path / f"p.{side}").unlink()
        with pytest.raises(InputError, match=rf"\.{side}"):
            read(tmp_path / "p.shp")


def test_the_layer_with_people_is_taken(frame, tmp_path):
    file = tmp_path / "p.gpkg"
    frame.drop(columns="population").to_file(file, layer="clinics")
    frame.to_file(file, layer="villages")
    assert read(file) == RIGHT
    frame[:1].to_file(file, layer="towns")
    with pytest.raises(InputError, match="'villages', 'towns'; choose one"):
        read(file)
    assert read(file, sheet="towns") == read(file, layer="towns") == RIGHT[:1]


def test_a_geopackage_keeps_its_key_column(frame, tmp_path):
    frame.assign(id=[7, 3, 9]).to_file(tmp_path / "p.gpkg", FID="id")
    assert {c.id: c.name for c in read(tmp_path / "p.gpkg")} == {"7": "Béla", "3": "São Tomé", "9": "Kpo"}


@pytest.mark.parametrize(
    "fields",
    [
        '<ExtendedData><Data name="id"><value>{0}</value></Data>'
        '<Data name="pop"><value>{1}</value></Data></ExtendedData>',
        "<description><![CDATA[<table><tr><td>id</td><td>{0}</td></tr><tr><td>pop</td><td>{1}</td></tr>]]></description>",
    ],
)
def test_kml_and_kmz(saved, tmp_path, fields):
    mark = "<Placemark><name>{2}</name>" + fields + "<Point><coordinates>{3},{4},0</coordinates></Point></Placemark>"
    marks = "".join(mark.format(c.id, c.population, c.name, c.lon, c.lat) for c in RIGHT)
    file = saved(f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{marks}</Document></kml>', "doc.kml")
    with zipfile.ZipFile(tmp_path / "p.kmz", "w") as archive:
        archive.write(file, "doc.kml")
    assert read(file) == read(tmp_path / "p.kmz") == RIGHT


def test_what_is_not_one_point(frame, tmp_path):
    frame.set_geometry([shapely.MultiPoint([point]) for point in frame.geometry], crs=4326).to_file(tmp_path / "m.gpkg")
    assert read(tmp_path / "m.gpkg") == RIGHT
    frame.set_geometry([point.buffer(0.001) for point in frame.geometry], crs=4326).to_file(tmp_path / "areas.gpkg")
    with pytest.raises(InputError, match=r"no layer of points.*centroids"):
        read(tmp_path / "areas.gpkg")
    frame.set_geometry([*frame.geometry[:2], None], crs=4326).to_file(tmp_path / "gap.geojson")
    with pytest.raises(InputError, match=r"row 3.*--skip-incomplete"):
        read(tmp_path / "gap.geojson")


@pytest.mark.parametrize("file", ["p.gpkg", "p.geojson", "p.shp.zip"])
def test_half_a_file(frame, tmp_path, file):
    frame.to_file(tmp_path / file)
    data = (tmp_path / file).read_bytes()
    (tmp_path / file).write_bytes(data[: len(data) // 2])
    with pytest.raises(InputError, match=file):
        read(tmp_path / file)


def test_a_layer_is_known_by_its_content(frame, tmp_path, saved):
    frame.to_file(tmp_path / "p.shp.zip")
    assert read(shutil.copy(tmp_path / "p.shp.zip", tmp_path / "download")) == RIGHT
    assert read(saved(json.dumps(frame.to_geo_dict(drop_id=True)).encode("utf-16"), "points.txt")) == RIGHT


def test_a_feature_of_a_misspelt_type_is_not_dropped(frame, saved):
    with pytest.raises(InputError, match="feature 1 is 'feature'"):
        read(saved(frame.to_json().replace('"Feature"', '"feature"', 1), "p.geojson"))
