import bz2
import gzip
import lzma
import zipfile

import pytest
from pytest import approx

from ierms_core.errors import Refusal
from roads.engine import osm_file as opening
from roads.engine.network import digest, from_bytes, to_bytes
from roads.engine.osm_roads import read_roads
from roads.engine.osm_stations import read_fire_stations
from tests.roads.samples import NO_ROAD, Map, at, osm_file, osm_text
from tests.shared_data import shared_file

A, B = (0, 0), (1000, 0)
STREET = {"highway": "residential"}
SQUARE = {1: A, 2: B, 3: (1000, 1000), 4: (0, 1000)}


def street(folder, tags):
    return Map.of_osm(folder, {1: A, 2: B}, [((1, 2), STREET | tags)])


@pytest.mark.parametrize(
    ("tags", "there", "back"),
    [
        ({}, 1, 1),
        ({"oneway": "yes"}, 1, 3),
        ({"oneway": "-1"}, 3, 1),
        ({"oneway": "no"}, 1, 1),
        ({"oneway": "yes", "oneway:emergency": "no"}, 1, 1),
        ({"highway": "motorway"}, 1, 3),
        ({"highway": "service", "access": "private", "maxspeed": "30"}, 1, 1),
        ({"highway": "footway"}, 3, 3),
        ({"highway": "steps", "emergency": "yes"}, 3, 3),
        ({"highway": "footway", "emergency": "designated", "maxspeed": "30"}, 1, 1),
        ({"highway": "construction"}, 3, 3),
        ({"emergency": "no"}, 3, 3),
        ({"route": "ferry"}, 3, 3),
    ],
)
def test_the_short_side_of_a_square_is_used_only_as_its_tags_allow(tmp_path, tags, there, back):
    roads = Map.of_osm(tmp_path, SQUARE, [((1, 2), STREET | tags), ((2, 3, 4, 1), STREET)])
    assert (roads.km(A, B), roads.km(B, A)) == approx((there, back), rel=1e-4)


def test_a_one_way_street_with_no_way_back_is_no_road(tmp_path):
    roads = street(tmp_path, {"oneway": "yes"})
    assert roads.minutes((200, 0), (700, 0)) == approx(1, rel=1e-3)
    assert roads.trip((700, 0), (200, 0)) == (NO_ROAD, NO_ROAD)
    assert roads.route(B, A) is None


def test_a_roundabout_is_one_way_without_the_tag(tmp_path):
    ways = [((1, 2, 3, 4, 1), STREET | {"junction": "roundabout"})]
    roads = Map.of_osm(tmp_path, SQUARE, ways)
    assert (roads.km(A, B), roads.km(B, A)) == approx((1, 3), rel=1e-4)


@pytest.mark.parametrize("with_nodes_at_the_crossing", [False, True])
def test_a_bridge_crosses_without_joining(tmp_path, with_nodes_at_the_crossing):
    nodes = {1: (-500, 0), 2: (500, 0), 3: (0, -500), 4: (0, 500), 5: A, 6: A}
    under, over = ((1, 5, 2), (3, 6, 4)) if with_nodes_at_the_crossing else ((1, 2), (3, 4))
    roads = Map.of_osm(tmp_path, nodes, [(under, STREET), (over, STREET | {"bridge": "yes"})])
    assert roads.km((0, -500), (0, 500)) == approx(1, rel=1e-4)
    assert roads.km((-500, 0), (0, 500)) == NO_ROAD


@pytest.mark.parametrize(
    ("maxspeed", "kmh"),
    [
        ("60", 60),
        ("30 mph", 48.28),
        ("30mph", 48.28),
        ("70|100", 70),
        ("50;40", 40),
        ("RO:urban", 50),
        ("DE:zone:20", 20),
        ("walk", 7),
        *((unreadable, 30) for unreadable in (None, "none", "signals", "0", "-5", "nan", "9999")),
    ],
)
def test_speed_is_maxspeed_where_readable_and_else_the_class_default(tmp_path, maxspeed, kmh):
    roads = street(tmp_path, {"maxspeed": maxspeed} if maxspeed else {})
    assert roads.minutes(A, B) == approx(60 / kmh, rel=1e-3)


def test_each_direction_may_have_its_own_speed(tmp_path):
    roads = street(tmp_path, {"maxspeed": "60", "maxspeed:backward": "20"})
    assert (roads.minutes(A, B), roads.minutes(B, A)) == approx((1, 3), rel=1e-4)


def test_a_way_is_cut_where_the_file_lacks_a_node(tmp_path):
    reading = read_roads(osm_file(tmp_path, SQUARE, [((1, 2, 99, 3, 4), STREET)]))
    assert reading.network.metres.sum() == approx(2000, rel=1e-4)
    assert Map(reading.network).km(A, (0, 1000)) == NO_ROAD
    assert "lacks" in reading.notes[0]


def test_negative_ids_and_nodes_after_their_ways_are_read(tmp_path):
    head, root, *nodes, way, end = osm_text({-1: A, 2: B}, [((-1, 2), STREET)]).splitlines()
    path = tmp_path / "edited.osm"
    path.write_text("\n".join([head, root, way, *nodes, end]))
    assert read_roads(path).network.metres.tolist() == approx([1000], rel=1e-4)


def test_positions_written_into_the_ways_are_read(tmp_path):
    nodes = "".join(
        f'<nd ref="{n}" lon="{at(*p)[0]}" lat="{at(*p)[1]}"/>' for n, p in SQUARE.items()
    )
    way = f'<way id="1">{nodes}<tag k="highway" v="service"/></way>'
    network = read_roads(osm_file(tmp_path, {}, [], way)).network
    assert network.metres.tolist() == approx([3000], rel=1e-4)


def zipped(data, path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("city/map.osm", data)
    return path.read_bytes()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_compressed_files_read_alike_and_are_refused_when_cut_off(tmp_path, pack, monkeypatch):
    plain = osm_file(tmp_path, SQUARE, [((1, 2, 3, 4), STREET)])
    path = tmp_path / "upload"
    data = zipped(plain.read_bytes(), path) if pack is zipped else pack(plain.read_bytes())
    path.write_bytes(data)
    assert opening.is_osm(path)
    assert digest(read_roads(path).network) == digest(read_roads(plain).network)
    with monkeypatch.context() as patch, pytest.raises(Refusal, match="unpacks to more"):
        patch.setattr(opening, "MOST_UNPACKED_BYTES", 100)
        read_roads(path)
    path.write_bytes(data[:-12])
    with pytest.raises(Refusal, match="cut off"):
        read_roads(path)


def test_a_pbf_file_is_refused_wherever_within_a_block_it_is_cut(tmp_path):
    data = shared_file("data/osm/liechtenstein.osm.pbf").read_bytes()
    last_block = data.rindex(b"\x0a\x07OSMData") - 4
    for size in (30, len(data) // 2, last_block + 2, last_block + 9, len(data) - 1):
        (tmp_path / "cut.osm.pbf").write_bytes(data[:size])
        with pytest.raises(Refusal, match="cut off"):
            read_roads(tmp_path / "cut.osm.pbf")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (osm_text(SQUARE, [((1, 2), STREET)])[:-20], "cut off"),
        (osm_text(SQUARE, [((1, 2), {"highway": "footway"})]), "no roads"),
        (osm_text(SQUARE, [((1, 1), STREET)]), "no roads"),
        (osm_text({}, [((1, 2), STREET)]), "no roads"),
        (osm_text({}, []), "no roads"),
        ("", "not an OpenStreetMap file"),
        ("<html>Too many requests</html>", "not an OpenStreetMap file"),
        ('<!DOCTYPE osm [<!ENTITY a "b">]><osm version="0.6">&a;</osm>', "damaged"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, text, message):
    (tmp_path / "bad.osm").write_text(text)
    with pytest.raises(Refusal, match=message):
        read_roads(tmp_path / "bad.osm")


def test_an_overpass_answer_that_ran_out_of_time_is_refused(tmp_path):
    remark = '<remark> runtime error: Query timed out in "query" after 26 seconds. </remark>'
    with pytest.raises(Refusal, match="timed out"):
        read_roads(osm_file(tmp_path, SQUARE, [((1, 2), STREET)], remark))


def test_a_stored_network_loads_unchanged(tmp_path):
    network = street(tmp_path, {"name": "شارع المصفاة"}).network
    loaded = from_bytes(to_bytes(network))
    assert (digest(loaded), loaded.names[loaded.name[0]]) == (digest(network), "شارع المصفاة")
    assert digest(street(tmp_path, {"name": "شارع المصفاة", "maxspeed": "31"}).network) != digest(
        network
    )


def test_fire_stations_are_read_from_nodes_outlines_and_multipolygons(tmp_path):
    station = {"amenity": "fire_station"}
    corners = [(0, 0), (40, 0), (40, 20), (0, 20)]
    nodes = {
        start + n: (east + x, y)
        for start, east in ((10, 0), (20, 1000), (30, 2000))
        for n, (x, y) in enumerate(corners)
    }
    nodes |= {1: (1010, 10, station), 2: (3000, 0, station | {"name": "North"})}
    ways = [
        ((10, 11, 12, 13, 10), station),
        ((20, 21, 22, 23, 20), station | {"name": "Harbour"}),
        ((30, 31, 32, 33, 30), {}),
    ]
    relation = (
        '<relation id="7"><member type="way" ref="3" role="outer"/>'
        '<tag k="amenity" v="fire_station"/><tag k="name" v="North"/></relation>'
    )
    found = read_fire_stations(osm_file(tmp_path, nodes, ways, relation))
    assert {one.name: (one.lon, one.lat) for one in found} == {
        "Harbour": at(1010, 10),
        "North (node/2)": at(3000, 0),
        "Fire station (way/1)": approx(at(20, 10), abs=1e-6),
        "North (relation/7)": approx(at(2020, 10), abs=1e-6),
    }
