import json
from dataclasses import replace

import pytest
import shapely
from pyproj import Transformer

from hazard.engine.assessment import assess
from hazard.engine.fires import Fire, Rules
from hazard.engine.geometry import Frame, split_in_nine, square_around
from hazard.engine.site import Cluster, Site, Stock
from hazard.engine.substance import Substance
from hazard.engine.wind import Wind
from tests.hazard.engine.builders import QATAR, site, square, stock
from tests.shared_data import shared_file

BREEZE = Wind(0, 8)
FRAMES = [QATAR, Frame(-148.4, 70.3), Frame(144.7, 13.4), Frame(179.995, -16.8)]


def places(sites, fires, wind=BREEZE, **rules):
    return {place.site_id: place for place in assess(sites, fires, wind, Rules(**rules)).places}


@pytest.mark.parametrize("frame", FRAMES)
def test_the_grid_city_scenarios_anywhere_on_earth(frame):
    city = json.loads(shared_file("reference/grid-city.json").read_text())
    rows = {row["name"]: row for row in city["sites"]}
    sites = {
        name: replace(
            site(number, row["column"] * 500, row["row"] * -500, frame=frame),
            name=name,
            assessed_lhi=row["lhi"],
            planned_demand=row["demand"],
        )
        for number, (name, row) in enumerate(rows.items())
    }
    for scenario in city["scenarios"]:
        fires = [Fire(name, sites[name]) for name in scenario["fires"]]
        found = places(list(sites.values()), fires, Wind(**city["wind"])).values()
        assert {place.name: place.rlhi for place in found if place.rlhi} == scenario["rlhi"]
        assert all(place.demand == rows[place.name]["demand"] for place in found)


@pytest.mark.parametrize("frame", FRAMES)
def test_a_site_exactly_at_the_exposure_distance_is_exposed(frame):
    sites = [site(1, frame=frame), site(2, 750, frame=frame), site(3, -751, frame=frame)]
    assert set(places(sites, [Fire("f", sites[0])])) == {1, 2}


def test_a_fire_reaches_across_the_date_line():
    west, east = (Site(n, "", square_around(lon, 52)) for n, lon in [(1, 179.997), (2, -179.996)])
    assert places([west, east], [Fire("f", west)], Wind(270, 8))[2].position == "downwind"
    assert places([west, east], [Fire("f", east)], Wind(270, 8))[1].position == "upwind"


def test_neighbours_exactly_on_the_angle_limits():
    sites = [site(1), site(2, 500), site(3, -500)]
    found = places(sites, [Fire("f", sites[0])], Wind(22.5, 8))
    assert (found[2].position, found[3].position) == ("upwind", "downwind")


@pytest.mark.parametrize(("lon", "lat", "zone"), [(-147.1, 70.3, 32606), (146.9, 13.4, 32655)])
def test_a_point_site_is_a_500_metre_square_in_utm_too(lon, lat, zone):
    to_utm = Transformer.from_crs(4326, zone, always_xy=True).transform
    outline = shapely.transform(square_around(lon, lat), to_utm, interleaved=False)
    assert (outline.area, outline.length) == pytest.approx((250_000, 2000), rel=0.001)


def test_demands():
    sites = [
        site(1),
        site(2, 0, 500, [stock("Propane", 500)]),
        site(3, 500, 0, [stock("Propane", 0)], planned_demand=900),
        site(4, -500, 0, [stock("Propane", 1)], planned_demand=700),
    ]
    found = places(sites, [Fire("f", sites[0])], water_per_point=3785.4)
    assert {key: place.demand for key, place in found.items()} == {1: 379, 2: 22713, 3: 0, 4: 700}
    assert found[2].rlhi == 1.5


def test_a_fire_with_a_planned_demand_of_nothing_still_asks_for_water():
    plant = site(1, stocks=[stock("Propane", 500)], planned_demand=0)
    assert places([plant], [Fire("f", plant)])[1].demand == 6000


def two_cluster_plant(stocks):
    yard = Cluster(1, "Yard", (), 2, square(0, -100, 100))
    tanks = Cluster(2, "Tanks", tuple(stocks), 0, square(0, 100, 100))
    return Site(1, "Plant", square(), (yard, tanks))


def test_a_small_fire_does_not_hide_the_exposure_to_a_neighbour():
    plant, neighbour = two_cluster_plant([stock("Propane", 500)]), site(2, 0, 500)
    assert places([plant], [Fire("own", plant, 1)])[1].rlhi == 0.15
    place = places([plant, neighbour], [Fire("own", plant, 1), Fire("next", neighbour)])[1]
    assert (place.rlhi, place.demand) == (5.4, 6000)
    assert (place.fires, place.exposed_by) == (("own",), ("next",))


def test_the_four_escalation_levels():
    def level(plant, others=(), cluster=1, **rules):
        fires = [Fire("f", plant, cluster)]
        return assess([plant, *others], fires, BREEZE, Rules(**rules)).fires[0].level

    stocked = two_cluster_plant([stock("Propane", 1)])
    assert level(two_cluster_plant([])) == level(stocked, cluster=2) == 1
    assert level(stocked) == level(stocked, cluster=None) == 2
    assert level(stocked, [site(2, 600)]) == 3
    assert level(stocked, [site(2, 600, public=True)]) == 4
    assert level(stocked, boundary=square(side=900)) == 4
    assert level(stocked, boundary=square(side=1100)) == 2


def test_people_count_once_and_a_missing_headcount_is_marked():
    sites = [site(1, headcount=10), site(2, 500, headcount=100), site(3, 1000)]
    result = assess(sites, [Fire("a", sites[0]), Fire("b", sites[2])], BREEZE, Rules())
    assert [(fire.people, fire.people_known) for fire in result.fires] == [
        (110, True),
        (100, False),
    ]
    assert result.people == 110


def test_a_tanker_exposes_the_site_it_stands_in_and_those_near():
    load = Cluster(0, "Tanker", (stock("Chlorine", 20),))
    tanker = Site(None, "Tanker", QATAR.to_degrees(shapely.Point(0, -200)), (load,))
    sites = [site(n, 0, north, assessed_lhi=10) for n, north in [(1, 0), (2, -600), (3, 500)]]
    found = places(sites, [Fire("f", tanker)])
    assert {key: place.rlhi for key, place in found.items()} == {None: 2, 1: 10, 2: 9}


def test_a_site_on_the_same_spot_counts_as_downwind():
    sites = [site(1), site(2, assessed_lhi=10)]
    assert places(sites, [Fire("f", sites[0])], Wind(180, 8))[2].rlhi == 9


def test_the_split_covers_the_footprint_and_drops_empty_cells():
    corner = shapely.box(0, 0, 0.03, 0.03).difference(shapely.box(0.02, 0.02, 0.03, 0.03))
    cells = dict(split_in_nine(corner))
    assert len(cells) == 8 and "North-east" not in cells
    assert sum(cell.area for cell in cells.values()) == pytest.approx(corner.area)


def test_a_plant_with_no_inventory_is_not_taken_for_a_safe_one():
    places = [
        site(1),
        site(2, 500, public=True),
        site(3, -500, assessed_lhi=0),
        site(4, 0, 500, [stock("Propane", 0)]),
    ]
    result = assess(places, [Fire("f", places[0])], Wind(), Rules())
    marks = {p.site_id: (p.lower_bound, [w.kind for w in p.warnings]) for p in result.places}
    assert marks == {1: (True, ["no-inventory"]), 2: (False, []), 3: (False, []), 4: (False, [])}


def test_an_exposed_site_whose_index_is_0_for_want_of_data_still_asks_for_water():
    brew = [Stock(Substance("Brew"), 5000)]
    places = [
        site(1),
        site(2, 500, 0, brew),
        site(3, -500, 0, brew, planned_demand=7000),
        site(4, 0, 500, planned_demand=6000),
        site(5, 0, -500),
    ]
    result = assess(places, [Fire("f", places[0])], Wind(), Rules())
    demands = {place.site_id: place.demand for place in result.places}
    assert demands == {1: 100, 2: 100, 3: 7000, 4: 6000, 5: 0}


@pytest.mark.parametrize(("tonnes", "kinds"), [(500, ["assumed"]), (1, [])])
def test_an_index_that_rests_on_an_assumed_rating_says_so(tonnes, kinds):
    plant = site(1, stocks=[stock("Flammable mixture", tonnes), stock("Propane", 500)])
    [place] = assess([plant], [Fire("f", plant)], Wind(), Rules()).places
    assert [warning.kind for warning in place.warnings] == kinds


@pytest.mark.parametrize("burning", [1, 2])
@pytest.mark.parametrize("wind_from", [0, 180])
def test_a_cluster_that_spans_another_may_lie_on_any_side_of_it(burning, wind_from):
    held = {burning: (), 3 - burning: (stock("Ethylene", 500),)}
    whole = Cluster(1, "Whole site", held[1], 9, square())
    corner = Cluster(2, "Pump house", held[2], 9, square(0, -200, side=50))
    plant = Site(1, "Plant", square(), (whole, corner))
    result = assess([plant], [Fire("f", plant, burning)], Wind(wind_from, 8), Rules())
    assert result.places[0].lhi == 7.2
