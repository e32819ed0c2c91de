from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist

import bnp
from bnp import Community, Instance, Road, Season
from bnp.report.embedding import embed
from bnp.report.layout import lay_out
from bnp.report.network import from_lines


def test_a_plane_is_recovered_from_its_distances():
    truth = np.random.default_rng(1).uniform(0, 40, (80, 2))
    points = embed(cdist(truth, truth), np.full((80, 2), np.nan))
    assert pdist(points) == pytest.approx(pdist(truth), abs=0.1)


def test_missing_positions_are_found_among_the_given_ones_although_roads_wind():
    truth = np.random.default_rng(2).uniform(0, 40, (30, 2))
    given = np.where(np.arange(30)[:, None] % 3, truth, np.nan)
    points = embed(1.4 * cdist(truth, truth), given)
    assert points == pytest.approx(truth, abs=0.1)
    assert (points[1::3] == truth[1::3]).all()


@pytest.mark.parametrize("km", [0, 5, np.inf])
@pytest.mark.parametrize(("size", "placed"), [(1, 0), (2, 0), (2, 1), (4, 0), (4, 2)])
def test_degenerate_distances_still_give_each_community_a_place(km, size, placed):
    given = np.full((size, 2), np.nan)
    given[:placed] = np.arange(placed)[:, None]
    points = embed(np.where(np.eye(size), 0.0, km), given)
    assert np.isfinite(points).all()
    assert (pdist(points) > 0).all()


def test_a_district_without_positions_keeps_its_shape_and_says_so(unplaced):
    instance = bnp.read("district2a")
    layout = lay_out(unplaced(instance))
    assert np.corrcoef(cdist(layout.points, layout.points).ravel(), instance.distances.ravel())[0, 1] > 0.95
    assert "no positions" in layout.note
    assert "No position for 2 of 34" in lay_out(unplaced(instance, {"c001", "c002"})).note
    assert lay_out(instance).note == ""


def test_degrees_become_km_across_the_date_line():
    places = [Community("w", 10, lon=179.9, lat=60), Community("e", 10, lon=-179.9, lat=60)]
    layout = lay_out(Instance(places, [Road("w", "e", 12)]))
    assert layout.points[1] - layout.points[0] == pytest.approx([11.12, 0], abs=0.01)
    assert layout.projection.to_degrees(layout.points) == pytest.approx(np.array([[179.9, 60], [-179.9, 60]]))


def test_a_junction_divides_its_road_by_length(district):
    layout = lay_out(district)
    a, junction, c = layout.path([0, 2])
    assert junction == pytest.approx(a + (c - a) * 6 / 9)
    assert "schematic" in layout.note


@pytest.mark.filterwarnings("ignore::bnp.InputWarning")
def test_odd_roads_and_an_empty_village_are_drawn():
    places = [Community("a", 9, x=0, y=0), Community("empty", 0, x=3, y=4), Community("b", 9, x=6, y=0)]
    roads = [Road("a", "j", 0), Road("j", "empty", 5), Road("empty", "b", 5), Road("empty", "b", 8), Road("p", "q", 1)]
    layout = lay_out(Instance(places, roads))
    assert layout.path([0, 1], surveyed=True).tolist() == [[0, 0], [3, 4], [6, 0]]
    assert len(layout.network.lines) == 4


def test_a_matrix_gives_straight_legs(district):
    layout = lay_out(replace(district, roads=None, matrix=district.distances))
    assert layout.network is None
    assert (layout.path([0, 2, 0]) == layout.points[[0, 2, 0]]).all()


def test_routes_follow_road_lines_unless_these_are_far_longer_than_the_distance():
    lines = [np.array([[0.0, 0], [8, 0]]), np.array([[4.0, -2], [4, 4]])]
    ends = np.array([[0.0, 0.2], [4.2, 4]])
    bends = from_lines(lines, ends, np.array([[0, 8.4], [8.4, 0]])).between(0, 1)
    assert cdist(bends, [[4, 0]]).min() < 0.01
    assert np.linalg.norm(np.diff(bends, axis=0), axis=1).sum() == pytest.approx(8, abs=0.05)
    assert len(from_lines(lines, ends, np.array([[0, 5.0], [5, 0]])).between(0, 1)) == 0


def test_an_instances_road_lines_shape_its_routes(district):
    instance = replace(district, roads=None, matrix=1.5 * district.distances)
    line = ((-10.0, 6.0), (-9.94, 6.0), (-9.94, 6.05))
    object.__setattr__(instance, "road_lines", (line,))
    layout = lay_out(instance)
    assert layout.projection.to_degrees(layout.network.lines[0]) == pytest.approx(np.array(line))
    assert cdist(layout.projection.to_degrees(layout.path([0, 2])), line).min(axis=0).max() < 1e-9


def test_a_route_takes_a_footpath_in_place_of_the_road():
    lines, ends = [np.array([[-5.0, 0], [5, 0]])], np.array([[0.0, 2], [1, 2], [4, 0]])
    distances = np.array([[0, 1.2, 6], [1.2, 0, 5], [6, 5, 0]])
    network = from_lines(lines, ends, distances, [(0, 1, 1.2)])
    assert (network.between(0, 1)[:, 1] == 2).all()
    assert network.between(0, 2)[:, 1].min() == 0


def test_a_season_closes_a_road_and_moves_no_junction(programme):
    usual, dry, wet = (lay_out(programme, season) for season in (None, "dry", "=<b>wet"))
    assert dry.closed == [] and (dry.path([0, 2]) == usual.path([0, 2])).all()
    assert wet.closed[0] == pytest.approx(usual.path([0, 2])[1:]) and len(wet.closed) == 1
    assert (wet.path([0, 2]) == usual.points[[0, 5, 2]]).all()
    assert len(lay_out(replace(programme, seasons=[Season("flood", 1, roads=[])]), "flood").closed) == 8


@pytest.mark.parametrize("stretch", [1, 1.5])
def test_a_seasons_matrix_shows_which_way_is_closed_though_all_are_longer(programme, stretch):
    instance = replace(programme, seasons=[Season("wet", 1, matrix=stretch * programme.distances_in("=<b>wet"))])
    usual, wet = lay_out(instance), lay_out(instance, "wet")
    assert [line.tolist() for line in wet.closed] == [usual.path([0, 2]).tolist()]
    assert (wet.path([0, 2]) == usual.points[[0, 5, 2]]).all()
    assert "marked as closed" in wet.note


def test_without_roads_a_cut_is_a_straight_line_between_the_nearest_two(district):
    wet = district.distances.copy()
    wet[:3, 3:] = wet[3:, :3] = np.inf
    instance = replace(district, roads=None, matrix=district.distances, seasons=[Season("wet", 1, matrix=wet)])
    layout = lay_out(instance, "wet")
    assert [line.tolist() for line in layout.closed] == [layout.points[[2, 3]].tolist()]


def test_road_lines_are_closed_only_where_the_seasons_leave_them():
    places = [Community("a", 9, lon=0, lat=0), Community("b", 9, lon=0.1, lat=0)]
    straight, around = [(0, 0), (0.1, 0)], [(0.04, 0), (0.05, 0.03), (0.06, 0)]
    lines = [[(0, 0), *around], [(0.1, 0), (0.06, 0)]]
    season = Season("wet", 1, matrix=[[0, 16], [16, 0]], road_lines=lines)
    instance = Instance(places, matrix=[[0, 11], [11, 0]], road_lines=[straight, around], seasons=[season])
    wet = lay_out(instance, "wet")
    (closed,) = wet.closed
    assert wet.projection.to_degrees(closed[[0, -1]]) == pytest.approx(np.array([[0.04, 0], [0.06, 0]]), abs=1e-3)
    assert wet.path([0, 1])[:, 1].max() > 3 > lay_out(instance).path([0, 1])[:, 1].max()
    assert wet.note == ""
