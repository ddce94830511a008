import numpy as np
import pytest
from pytest import approx

from ierms_core.errors import Refusal
from roads.engine.drawing import last_class_shown, strokes
from roads.engine.estimate import estimated_km
from roads.engine.graph import Graph
from roads.engine.matrix import cost_matrix
from roads.engine.reach import reach_areas, reached_metres
from roads.engine.snapping import snap
from roads.engine.summary import summarise, unreached
from tests.roads.samples import GEOD, NO_ROAD, Map, at, box, click, line

FAST = {"maxspeed": "60"}  # A kilometre a minute.
A, B = (0, 0), (2000, 0)
COAST = {"natural": "coastline"}
# Guam, Prudhoe Bay, the date line in the Aleutians and in Fiji, and Greenwich on the equator.
CENTRES = [(144.7, 13.4), (-148.4, 70.3), (179.99, 51.8), (-179.999, -16.8), (-0.001, 0)]


def loop(**options):
    """A 2 km road from A to B, and a 3 km way round."""
    centre = options.get("centre", at(0, 0))
    around = line(A, (0, 500), (2000, 500), B, centre=centre)
    return Map.of_lines((line(A, B, centre=centre), FAST), (around, FAST), **options)


@pytest.mark.parametrize("centre", CENTRES)
def test_a_place_joins_along_the_road_and_the_stretch_off_it_counts(centre):
    roads = loop(centre=centre)
    assert roads.trip((700, -100), (1200, -150)) == approx((0.5 + 0.25 * 4, 0.75), rel=2e-3)
    route = roads.route((700, -100), (300, 600))
    assert GEOD.line_length(*route.T) == approx(1700, rel=2e-3)
    assert np.ptp(route[:, 0]) < 0.1


@pytest.mark.parametrize("centre", CENTRES)
def test_closures_areas_and_the_map_hold_anywhere_on_earth(centre):
    roads = loop(centre=centre)
    barrier = line((1000, -50), (1000, 50), centre=centre)
    assert roads.closing(barrier).km(A, B) == approx(3, rel=1e-3)
    (area,) = reach_areas(roads.index, roads.graph, roads.snap(A), [1.5])
    assert 0.5e6 < abs(GEOD.geometry_area_perimeter(area)[0]) < 1.5e6
    bounds = summarise(roads.index)["bounds"]
    assert 0 < bounds[2] - bounds[0] < 0.1
    (stroke,) = strokes(roads.network, bounds, 14, last_class_shown(roads.network, 14))
    drawn = sum(GEOD.line_length(*np.transpose(one)) for one in stroke.lines)
    assert drawn == approx(5000, rel=0.01)


def test_a_place_far_from_every_road_has_none_even_to_itself():
    roads = loop()
    assert roads.km(A, (1000, -990)) == approx(1.99, rel=1e-3)
    for start, end in ((A, (1000, -1100)), ((1000, -1100), A), ((0, -9000), (0, -9000))):
        assert roads.trip(start, end) == (NO_ROAD, NO_ROAD)
        assert roads.route(start, end) is None


def test_a_place_is_no_distance_from_itself():
    assert loop().trip((300, -80), (300, -80)) == (0, 0)


def test_a_stray_fragment_gives_way_only_to_a_network_that_is_nearly_as_close():
    near, far = line((900, 60), (1000, 60)), line((900, 700), (1000, 700))
    roads = Map.of_lines(line(A, B), near, far)
    assert roads.km(A, (950, 55)) == approx(1.005, rel=1e-3)
    assert roads.km(A, (950, 690)) == NO_ROAD


def test_a_one_way_stub_does_not_trap_a_depot_beside_the_network():
    roads = Map.of_lines(line(A, B), (line((1000, 0), (1000, 40)), {"oneway": "yes"}))
    assert roads.km((1005, 38), A) == approx(1.043, rel=1e-2)


def test_a_place_above_a_tunnel_uses_the_street():
    tunnel = (line(A, (1000, 200), B), {"tunnel": "yes"})
    roads = Map.of_lines(line(A, B), tunnel)
    assert roads.snap((1000, 140), (1000, 200)).off_road == approx([140, 0], abs=0.1)


def test_no_place_joins_a_road_across_the_water():
    mainland = (line((-3000, 100), (3000, 100)), COAST)
    islet = (line((900, 300), (1100, 300), (1100, 500), (900, 500), (900, 300)), COAST)
    roads = Map.of_lines(line(A, B), mainland, islet)
    assert roads.km(A, (1000, 400)) == NO_ROAD
    assert roads.km(A, (300, 600)) == NO_ROAD
    assert roads.km(A, (300, 150)) == approx(0.45, rel=1e-3), "a ship at the jetty"


def test_the_quicker_of_two_parallel_roads_is_taken_and_the_shorter_for_km():
    roads = Map.of_lines(
        (line(A, B), {"maxspeed": "20"}), (line(A, (0, 500), (2000, 500), B), FAST)
    )
    assert roads.trip(A, B) == approx((3, 3), rel=1e-3)
    by_km = cost_matrix(Graph(roads.network, cost="km"), roads.snap(A), roads.snap(B))
    assert by_km[0, 0] == approx(2, rel=1e-3)


def test_a_clicked_closure_stops_through_traffic_and_keeps_each_side_reachable():
    roads = loop().closing(click(1000, 10))
    trips = [(A, B), (A, (900, 0)), (A, (1100, 0)), ((900, 0), (1100, 0)), ((1100, 0), (1500, 0))]
    assert [roads.km(*trip) for trip in trips] == approx([3, 0.9, 3.9, 4.8, 0.4], rel=1e-3)


def test_a_click_on_a_junction_closes_one_road_and_a_click_on_nothing_none():
    roads = Map.of_lines(line((-500, 0), (500, 0)), line((0, -500), (0, 500)))
    arms = roads.snap((-400, 0), (400, 0), (0, -400), (0, 400))
    times = cost_matrix(roads.closing(click(0, 0)).graph, arms, arms)
    assert np.isinf(times).sum() == 6
    assert len(roads.closing(click(200, 200)).graph.blocks.link) == 0


def test_an_area_closes_what_lies_in_it_and_spares_its_holes():
    roads = loop().closing(box(800, -100, 1200, 100))
    assert [roads.km(A, end) for end in (B, (790, 0), (1000, 0))] == approx(
        [3, 0.79, NO_ROAD], rel=1e-3
    )
    ring = loop().closing(box(500, -200, 1500, 200).difference(box(800, -100, 1200, 100)))
    assert ring.km((900, 0), (1100, 0)) == approx(0.2, rel=1e-3)
    assert ring.km((900, 0), A) == NO_ROAD


def test_a_line_drawn_along_a_road_closes_it():
    roads = loop().closing(line((500, 4), (900, 5)))
    assert (roads.km(A, B), roads.km(A, (700, 0))) == approx((3, NO_ROAD), rel=1e-3)


def test_the_matrix_leaves_out_what_is_past_its_limit_and_reports_progress():
    roads, shares = loop(), []
    points = roads.snap((500, 0), (1500, 0), (0, -5000))
    costs = cost_matrix(roads.graph, roads.snap(A, B), points, 1, shares.append)
    assert costs.dtype == np.float32
    assert costs == approx(np.array([[0.5, NO_ROAD], [NO_ROAD, 0.5], [NO_ROAD] * 2]), rel=1e-3)
    assert shares[-1] == 1
    assert cost_matrix(roads.graph, roads.snap(), points).shape == (3, 0)
    assert cost_matrix(roads.graph, points, roads.snap()).shape == (0, 3)


@pytest.mark.parametrize(
    ("origins", "closed", "metres"),
    [
        ([(1000, 0)], [], 1200),
        ([(1000, -75)], [], 600),
        ([(1000, 0), (1100, 0)], [], 1300),
        ([(100, 0)], [], 1200),
        ([(1000, 0)], [click(1200, 0)], 800),
        ([(1000, 0)], [box(900, -50, 1100, 50)], 0),
        ([(0, -5000)], [], 0),
        ([], [], 0),
    ],
)
def test_road_length_within_the_limit(origins, closed, metres):
    roads = loop().closing(*closed)
    assert reached_metres(roads.graph, roads.snap(*origins), 0.6).sum() == approx(metres, abs=1)


def test_an_area_follows_the_roads_and_not_the_crow():
    hairpin = Map.of_lines((line(A, B, (2000, 300), (0, 300)), FAST))
    short, long = reach_areas(hairpin.index, hairpin.graph, hairpin.snap(A), [1.5, 5])
    places = [(1400, 0), (500, 100), (1600, 0), (0, 300), (1400, -100), (1000, -400)]
    assert [short.contains(click(*p)) for p in places] == [True, True, False, False, False, False]
    assert long.contains(click(0, 300))
    assert reach_areas(hairpin.index, hairpin.graph, hairpin.snap((0, 9000)), [5])[0].is_empty


def test_unreached_places_are_named_with_the_cause():
    roads = Map.of_lines(line(A, B), line((0, 3000), (100, 3000)), line((0, 6000), (100, 6000)))
    depots = roads.snap(A, (0, 3000), (0, -2000))
    sites = roads.snap(B, (50, 6000), (9000, 0))
    causes = ["", "cut_off", "far"]
    assert unreached(roads.index, roads.graph, depots, sites) == (causes, causes)
    assert unreached(roads.index, roads.graph, roads.snap(), sites) == ([], causes)


def test_the_estimate_is_the_geodesic_with_a_detour():
    places = np.array([at(0, 0), at(30_000, 40_000), (179.9, 51.8), (-179.9, 51.8)])
    km = estimated_km(places, places)
    assert km[0, 1] == approx(70, rel=1e-4)
    assert km[2, 3] == approx(1.4 * GEOD.inv(*places[2], *places[3])[2] / 1000, rel=1e-4)


@pytest.mark.parametrize("place", [(float("nan"), 0), (0, 91), (181, 0), (1, 2, 3)])
def test_a_position_that_is_not_on_earth_is_refused(place):
    with pytest.raises(Refusal):
        snap(loop().index, [place])
