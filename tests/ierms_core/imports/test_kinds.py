"""Sites, chemicals, depots, fleet and travel times."""

import pytest

from dispatch.models import TravelTime, Vehicle
from hazard.models import Chemical
from ierms_core.imports.report import BadFile
from ierms_core.roles import SYSTEM
from ierms_core.services.cities import create_city
from tests.ierms_core.imports.stored import counts, indices
from tests.shared_data import shared_file

DEPOTS = "depot,lat,lon\nNorth,25.92,51.5\nPort (old),25.9,51.58"
SITES = "site,lat,lon\nA,25.9,51.5\nB,25.95,51.5"


def fleet(city):
    return sorted(city.vehicles.values_list("depot__name", "vehicle_type__name", "name"))


def test_sites_with_uses_indices_and_the_grid(load, city):
    text = "name,lat,lon,use,people,lhi,demand (m3),clusters\n"
    text += "A,25.9,51.5,Ethylene plant,140,12,37.85411784,3x3\nB,25.95,51.5,Labour camp,900,,,"
    report = load("sites", text)
    plant, camp = city.sites.all()
    assert (plant.lhi, plant.planned_demand, plant.people, plant.clusters.count()) == (
        12,
        10_000,
        140,
        9,
    )
    assert (camp.use, camp.description) == ("residential", "Labour camp")
    assert "Counted as residential: Labour camp." in report.notes
    assert counts(load("sites", text)) == (0, 0, 0)
    report = load("sites", "site,lat,lon,lhi\nA,25.9,51.5,")
    assert [(move.before, move.after) for move in report.moves] == [(12, 0)]


def test_an_outline_that_crosses_itself(load):
    with pytest.raises(BadFile, match=r"Row 2.*not a valid area"):
        load("sites", 'site,wkt\nA,"POLYGON((51 25,52 26,52 25,51 26,51 25))"')


def test_rating_a_chemical_moves_the_sites_that_hold_it_in_every_city(load, city):
    other = create_city(SYSTEM, "Other")
    for each in (city, other):
        load("inventory", "site,lat,lon,chemical,tonnes\nA,25.9,51.5,Blend 7,60", into=each)
    report = load(
        "chemicals",
        "name,health,flammability,reactivity,comah,synonyms\nblend 7,2,3,1,h2,B7; B-seven",
    )
    assert [(move.site, move.after) for move in report.moves] == [("A", 3)]
    assert indices(city) == indices(other) == {"A": 3}
    assert Chemical.objects.get(name="Blend 7").synonyms == ["B-seven", "B7"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("chemical,synonyms\nBlend,Methanol", "already means"),
        ("chemical,comah\nBlend,Z9", "Choose among"),
        ("chemical,lower,upper\nBlend,50,5", "at least the lower"),
    ],
)
def test_bad_chemicals(load, text, cause):
    with pytest.raises(BadFile, match=cause):
        load("chemicals", text)


@pytest.mark.parametrize(
    ("name", "number", "lon"),
    [
        ("incidents/toronto_fire_stations.csv", 84, -79.4),
        ("incidents/sf_fire_stations.geojson", 42, -122.4),
        ("osm/us-virgin-islands.osm.pbf", 8, -64.8),
    ],
)
def test_real_fire_stations(load, city, name, number, lon):
    load("depots", shared_file(f"data/{name}").read_bytes())
    assert [depot.location.x for depot in city.depots.all()] == [
        pytest.approx(lon, abs=0.3)
    ] * number


def test_a_fleet_by_count_call_sign_or_matrix(load, city):
    load("depots", DEPOTS)
    load(
        "fleet", "station,type,count,call sign,capacity (l)\nnorth,k1,2,,\nNorth,Foam,,FT-1,3785.4"
    )
    load("fleet", "depot,K1,K4\nPort (old),,1")
    assert fleet(city) == [
        ("North", "Foam", "FT-1"),
        ("North", "K1", "K1-01"),
        ("North", "K1", "K1-02"),
        ("Port (old)", "K4", "K4-01"),
    ]
    types = city.vehicle_types.values_list("name", "capacity", "command")
    assert list(types) == [("Foam", 1000, False), ("K1", 400, True), ("K4", 6000, False)]


def test_a_vehicle_out_on_a_call_is_never_taken_or_moved(load, city):
    load("depots", DEPOTS)
    load("fleet", "depot,type,count\nNorth,K1,3\nNorth,K2,2")
    city.vehicles.filter(name__in=["K1-03", "K2-01", "K2-02"]).update(
        status=Vehicle.Status.ON_SCENE
    )
    report = load("fleet", "depot,type,count,call sign\nNorth,K1,1,\nPort (old),K2,,K2-02")
    assert fleet(city) == [
        ("North", "K1", "K1-03"),
        ("North", "K2", "K2-01"),
        ("North", "K2", "K2-02"),
    ]
    assert "out on a call: K2-02; K2-01" in report.notes[0]


def test_bad_fleet_rows_are_all_listed(load):
    load("depots", DEPOTS)
    with pytest.raises(BadFile, match=r"(?s)Did you mean “North”.*no capacity.*names one vehicle"):
        load("fleet", "depot,type,count,call sign\nNorht,K1,1,\nNorth,Foam,1,\nNorth,K1,2,C1")


@pytest.mark.parametrize(
    "text",
    [
        "depot,site,minutes\nNorth,A,2\nNorth,B,3.5\nPort (old),A,4",
        "from;to;time (s)\nNorth;A;120\nNorth;B;210\nPort (old);A;240",
        "Travel times\n\nsite,North,Port (old)\nA,2,4\nB,3.5,",
        "Port (old),North,site,Remarks\n4,2,A,checked\n,3.5,B,",
        ";A;B\nNorth;2;3,5\nPort (old);4;-",
        "seconds\tA\tB\nNorth\t120\t0:03:30\nPort (old)\t240\t",
    ],
)
def test_travel_times_as_a_list_or_a_matrix(load, text):
    load("depots", DEPOTS)
    load("sites", SITES)
    load("travel-times", text)
    times = TravelTime.objects.values_list("depot__name", "site__name", "minutes")
    assert sorted(times) == [("North", "A", 2), ("North", "B", 3.5), ("Port (old)", "A", 4)]


def test_the_grid_keeps_a_stored_site_s_stocks_in_its_centre(load, city):
    load("inventory", "site,lat,lon,cluster,chemical,tonnes\nA,25.9,51.5,North,Chlorine,1")
    load("sites", "site,lat,lon,clusters\nA,25.9,51.5,9")
    clusters = city.sites.get().clusters
    assert (clusters.count(), clusters.get(stocks__tonnes=1).name) == (9, "Centre")
