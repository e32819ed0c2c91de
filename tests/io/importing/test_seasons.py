from math import inf

import pytest

from bnp import InputError, InputWarning
from bnp.io.importing import import_instance

pytestmark = pytest.mark.filterwarnings("error::bnp.errors.InputWarning")

RAINY = {"name": "rainy", "share": 0.4}
MAIN, TRACK = [(0, 0), (4000, 0)], [(4000, 0), (4000, 3000)]


@pytest.fixture
def tables(saved):
    def run(*seasons, **options):
        pairs = saved("from,to,distance,wet\na,b,2000,2000\nb,c,3000,7000\n", "d.csv")
        villages = saved("id,pop\na,50\nb,60\nc,70\n")
        return import_instance(villages, distances=pairs, unit="m", seasons=seasons, **options)

    return run


@pytest.fixture
def paved(layer, people):
    """The km from the first place in a season that closes the lines of dirt."""

    def run(places, open_lines, closed_lines, **season):
        surface = ["paved"] * len(open_lines) + ["dirt"] * len(closed_lines)
        roads = layer([*open_lines, *closed_lines], surface=surface)
        season = RAINY | (season if "roads" in season else {"roads_where": "surface=paved", **season})
        instance = import_instance(people(places), roads=roads, seasons=[season])
        return pytest.approx(instance.distances_in("rainy")[0].tolist(), abs=0.005)

    return run


@pytest.mark.parametrize("share", [0.25, "0,25", "25%", "3/12"])
def test_the_rest_of_the_year_is_a_season(tables, share):
    seasons = tables({"name": "rainy", "share": share, "speed": 12}).seasons
    assert [(s.name, s.share, s.speed) for s in seasons] == [("rest of the year", 0.75, None), ("rainy", 0.25, 12)]
    assert not any(season.has_own_roads for season in seasons)


def test_a_season_without_a_share_takes_the_rest(tables):
    assert [(s.name, s.share) for s in tables(RAINY, {"name": "dry"}).seasons] == [("rainy", 0.4), ("dry", 0.6)]
    assert len(tables(RAINY, {"name": "dry", "share": 0.6}).seasons) == 2


@pytest.mark.parametrize(
    ("content", "own"),
    [
        (",c,b,a\nc,0,7000,9000\nb,7000,0,2000\na,9000,2000,0\n", {}),
        ("from,to,km\na,b,2\nb,c,7\n", {"unit": "km"}),
        ('{"code": "Ok", "distances": [[0, 2000, 9000], [2000, 0, 7000], [9000, 7000, 0]]}', {}),
        (None, {"distance_column": "wet"}),
    ],
)
def test_a_second_table(tables, saved, content, own):
    said = []
    instance = tables(RAINY | {"distances": content and saved(content, "wet.txt")} | own, log=said.append)
    assert (instance.distances[0].tolist(), instance.distances_in("rainy")[0].tolist()) == ([0, 2, 5], [0, 2, 9])
    assert "of 3 distances, 2 are longer" in said[-1]


def test_a_table_that_cuts_a_community_off(tables, saved):
    with pytest.warns(InputWarning, match="the season 'rainy': cut off from .*: c$"):
        instance = tables(RAINY | {"distances": saved("from,to,distance\na,b,2000\nb,c,\n", "wet.csv")})
    assert instance.distances_in("rainy")[0].tolist() == [0, 2, inf]
    with pytest.raises(InputError, match=r"the season 'rainy': .*says km, but --season-unit says m"):
        tables(RAINY | {"distances": saved("from,to,km\na,b,2\nb,c,7\n", "wet.csv")})


@pytest.mark.parametrize(
    ("seasons", "cause"),
    [
        ([{"name": "rainy"}], "needs its --season-share"),
        ([{"share": 0.4}], "needs a name"),
        ([RAINY | {"share": 5}], "such as 0.4, 40% or 5/12, not 5"),
        ([RAINY | {"share": "1/0"}], "not '1/0'"),
        ([RAINY, {"name": "dry", "share": 0.7}], "add up to 1.1"),
        ([RAINY | {"share": 1}, {"name": "dry"}], "leaves none for 'dry'"),
        ([RAINY, RAINY], "2 seasons have the name"),
        ([RAINY | {"sped": 3}], "did you mean 'speed'"),
        ([RAINY | {"roads_where": "a=b"}], "need --roads"),
        ([RAINY | {"roads": "r.shp", "distances": "d.csv"}], "not both"),
        ([RAINY | {"unit": "m"}], "--season-unit is for a season with its own distances"),
        (["rainy"], "must be a dictionary"),
    ],
)
def test_refusals(tables, seasons, cause):
    with pytest.raises(InputError, match=cause):
        tables(*seasons)


def test_a_closed_road_makes_a_detour(paved):
    around = [(0, 0), (0, 1500), (4000, 1500), (4000, 0)]
    assert paved([(0, 0), (4000, 0)], [around], [MAIN]) == [0, 7.003]


def test_a_village_on_a_closed_road_is_not_joined_to_an_open_one(paved):
    places = [(0, 0), (2000, 0), (4000, 1500), (4010, 80)]
    with pytest.warns(InputWarning) as warned:
        assert paved(places, [MAIN], [TRACK]) == [0, 2, inf, 4.092]
    assert "(--season-link-km) farther: Town 2 (c2) 1.50 km" in str(warned[0].message)
    assert paved(places, [MAIN], [TRACK], link_km=2) == [0, 2, 5.502, 4.092]


def test_only_the_footpaths_of_the_whole_year_count(paved):
    with pytest.warns(InputWarning):  # the closed road is the only way, short as it is
        assert paved([(0, 0), (4000, 0), (4000, 800)], [MAIN], [TRACK]) == [0, 4.002, inf]
    places = [(0, 0), (3400, 0), (4000, 600)]
    with pytest.warns(InputWarning) as warned:
        assert paved(places, [MAIN], [TRACK]) == [0, 3.401, 4.42]
    assert "only assumed footpaths lead to Town 2" in str(warned[1].message)
    with pytest.warns(InputWarning):
        assert paved(places, [MAIN], [TRACK], footpaths=0) == [0, 3.401, inf]


@pytest.mark.parametrize("second_layer", [False, True])
def test_a_closed_bridge_is_no_gap_to_be_joined(paved, layer, second_layer):
    banks = [[(0, 0), (1000, 0)], [(1010, 0), (2000, 0)], [(2015, 0), (4000, 0)], [(2000, 0), (2005, 500)]]
    own = {"roads": layer(banks, "open.geojson", "EPSG:4326")} if second_layer else {}
    with pytest.warns(InputWarning, match="cut off"):
        assert paved([(0, 0), (1800, 0), (4000, 0)], banks, [[(2000, 0), (2015, 0)]], **own) == [0, 1.8, inf]


def test_no_road_opens_that_the_year_lacks(paved, layer):
    around = [(0, 0), (0, 1500), (4000, 1500), (4000, 0)]
    with pytest.warns(InputWarning, match="that the layer of --roads lacks"):
        assert paved([(0, 0), (4000, 0)], [around], [], roads=layer([MAIN], "open.gpkg")) == [0, 7.003]


def test_the_filter_adds_to_that_of_the_year_and_gives_the_lines_of_the_map(layer, people):
    roads = layer([MAIN, TRACK, [(0, 0), (0, 900)]], wet=["yes", "no", "yes"], built=["yes", "yes", "no"])
    seasons = [RAINY | {"roads_where": {"wet": "yes"}}]
    instance = import_instance(people([(0, 0), (3000, 0)]), roads=roads, roads_where="built=yes", seasons=seasons)
    assert [len(line) for line in instance.road_lines] == [3]
    assert [len(line) for line in instance.season("rainy").road_lines] == [2]
