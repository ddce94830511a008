import numpy as np
import pytest
import shapely
from pytest import approx

from ierms_core.errors import Refusal
from roads.engine.line_layer import as_layer, read_lines
from roads.engine.network import digest
from roads.engine.osm_roads import read_roads
from tests.roads.samples import NO_ROAD, Map, at, box, layer_of, line, osm_file

WEST, EAST, NORTH, SOUTH = (-500, 0), (500, 0), (0, 500), (0, -500)
MAIN = line(WEST, EAST)


@pytest.mark.parametrize("gap", [0, 0.01, 3, -0.01, -3])
def test_a_line_that_ends_on_short_of_or_past_another_joins_it(gap):
    reading = read_lines([MAIN, line(NORTH, (0, gap))], crossings="separate")
    assert Map(reading.network).km(WEST, NORTH) == approx(1, abs=0.005)
    assert not any("Crossings" in note for note in reading.notes)


def test_a_wide_gap_stays_open():
    assert Map.of_lines(MAIN, line(NORTH, (0, 12))).km(WEST, NORTH) == NO_ROAD


def test_four_ends_that_nearly_meet_make_one_junction():
    arms = [line(WEST, (-2, 1)), line(NORTH, (-1, 2)), line(EAST, (2, -1)), line(SOUTH, (1, -2))]
    roads = Map.of_lines(*arms)
    assert [roads.km(WEST, end) for end in (NORTH, EAST, SOUTH)] == approx([1, 1, 1], abs=0.01)


def test_a_ring_that_nearly_closes_is_closed():
    ring = line((0, 3), NORTH, (500, 500), EAST, (2, 0))
    assert Map.of_lines(ring).km((0, 100), (100, 0)) == approx(0.2, abs=0.01)


def test_a_chain_of_short_lines_keeps_its_length():
    roads = Map.of_lines(*(line((x, 0), (x + 2, 0)) for x in range(0, 40, 2)))
    assert roads.km((0, 0), (40, 0)) == approx(0.04, abs=0.001)


@pytest.mark.parametrize(
    ("cells", "options", "km"),
    [
        ({}, {}, 1),
        ({"bridge": "F"}, {}, 1),
        ({}, {"crossings": "separate"}, NO_ROAD),
        ({"bridge": "yes"}, {}, NO_ROAD),
        ({"bridge": True}, {"crossings": "join"}, NO_ROAD),
        ({"tunnel": "T"}, {}, NO_ROAD),
        ({"road_level": 1.0}, {}, NO_ROAD),
        ({"highway": "motorway", "oneway": "no"}, {}, NO_ROAD),
    ],
)
def test_lines_that_cross_join_unless_one_passes_over(cells, options, km):
    roads = Map.of_lines(MAIN, (line(SOUTH, NORTH), cells), **options)
    assert roads.km(WEST, NORTH) == approx(km, rel=1e-4)


def test_a_bridge_joins_neither_a_shared_vertex_nor_an_end_beneath_it():
    bridge = (line(SOUTH, (0, 0), NORTH), {"bridge": "yes"})
    assert Map.of_lines(line(WEST, (0, 0), EAST), bridge).km(WEST, NORTH) == NO_ROAD
    assert Map.of_lines(line(WEST, (-2, 50)), bridge).km(WEST, NORTH) == NO_ROAD


def test_in_a_layer_with_a_vertex_at_each_junction_a_bare_crossing_is_a_bridge():
    steps = range(0, 400, 100)
    grid = [line(*((x, y) for x in steps)) for y in steps]
    grid += [line(*((x, y) for y in steps)) for x in steps]
    flyover = line((150, -900), (150, 50))
    reading = read_lines([*grid, flyover])
    assert Map(reading.network).km((0, 0), (150, -900)) == NO_ROAD
    assert any("taken as bridges: 1" in note for note in reading.notes)
    assert Map.of_lines(*grid, flyover, crossings="join").km((0, 0), (150, -900)) == approx(
        1.05, rel=1e-3
    )


def test_a_grid_of_long_lines_joins_at_every_crossing():
    steps = range(0, 3000, 500)
    grid = [line((-100, y), (2600, y)) for y in steps] + [line((x, -100), (x, 2600)) for x in steps]
    roads = Map.of_lines(*grid)
    assert (roads.network.link_count, len(roads.index.parts.metres)) == (12 * 7, 1)
    assert roads.km((500, 0), (2000, 2500)) == approx(4, rel=1e-3)


@pytest.mark.parametrize(
    ("cells", "there", "back"),
    [
        ({}, 1.5, 1.5),
        ({"speed": 60.0, "maxspeed": "20"}, 1, 1),
        ({"speed": 0.0, "highway": "Local Road"}, 2, 2),
        ({"maxspeed": 60, "oneway": True}, 1, NO_ROAD),
        ({"oneway": "TF"}, NO_ROAD, 1.5),
        ({"oneway": -1.0}, NO_ROAD, 1.5),
        ({"oneway": "Two-way", "maxspeed": float("nan")}, 1.5, 1.5),
        ({"other_tags": '"oneway"=>"yes","maxspeed"=>"60"'}, 1, NO_ROAD),
    ],
)
def test_attributes_set_speed_and_direction(cells, there, back):
    roads = Map.of_lines((MAIN, cells))
    assert (roads.minutes(WEST, EAST), roads.minutes(EAST, WEST)) == approx((there, back), rel=1e-4)


def test_f_and_t_are_directions_only_beside_b():
    roads = Map.of_lines((MAIN, {"oneway": "T"}), (line(EAST, NORTH), {"oneway": "B"}))
    assert (roads.km(WEST, EAST), roads.km(EAST, WEST)) == approx((NO_ROAD, 1), rel=1e-4)
    with pytest.raises(Refusal, match="no direction"):
        Map.of_lines((MAIN, {"oneway": "T"}))


def test_what_is_no_road_is_left_out_and_counted():
    two = shapely.MultiLineString([line(EAST, NORTH), line(NORTH, WEST)])
    shapes, columns = layer_of(
        (two, {"highway": "A40"}), MAIN, box(0, 0, 9, 9), None, (MAIN, {"highway": "footway"})
    )
    reading = read_lines(shapes, columns, is_mixed=True)
    assert reading.network.metres.sum() == approx(1414.2, rel=1e-4)
    assert "no roads to drive: 4" in reading.notes[0]
    assert "a40" in reading.notes[1]
    assert "No speeds" in reading.notes[2]
    assert "No one-way" in reading.notes[3]


@pytest.mark.parametrize(
    ("shapes", "message"),
    [
        ([], "no lines"),
        ([shapely.Point(at(0, 0))], "no lines"),
        ([line(WEST, WEST)], "no roads"),
        ([shapely.LineString([(550_000, 2_860_000), (551_000, 2_860_000)])], "not a position"),
    ],
)
def test_a_layer_without_usable_lines_is_refused(shapes, message):
    with pytest.raises(Refusal, match=message):
        read_lines(shapes)


def test_an_export_keeps_apart_what_only_touches_and_a_new_line_joins_it(tmp_path):
    nodes = {1: WEST, 2: (0, 0), 3: (0, 0), 4: EAST, 5: (-250, 2), 6: (-250, 5000)}
    ways = [(refs, {"highway": "service"}) for refs in ((1, 2), (3, 4), (5, 6))]
    network = read_roads(osm_file(tmp_path, nodes, ways)).network
    shapes, columns = as_layer(network)
    assert digest(read_lines(shapes, columns).network) == digest(network)

    edited = {name: [*cells, None] for name, cells in columns.items()}
    roads = Map(read_lines(np.append(shapes, line((-100, 1), (0, -100), (100, 1))), edited).network)
    assert roads.km(WEST, EAST) == approx(1.083, abs=0.003)
