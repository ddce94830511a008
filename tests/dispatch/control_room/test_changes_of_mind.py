"""What a coordinator has decided or been told must survive the next change."""

import pytest
import shapely

from dispatch.models import Incident, Vehicle, VehicleType
from dispatch.services import exposures, fleet_records, incidents, recommendations, sending
from dispatch.services.response_times import statistics
from dispatch.services.situation import live_situation
from dispatch.services.vehicles import set_status
from hazard.services.wind import record_wind
from ierms_core.geometry import point
from ierms_core.jobs import queue, registry
from ierms_core.models import City
from ierms_core.roles import SYSTEM
from roads.services.closures import close_road
from roads.services.networks import store_lines
from tests.dispatch.control_room.test_incidents import API, names_with
from tests.dispatch.control_room.test_recommending import calls
from tests.dispatch.control_room.town import lon_lat


def place(town, name):
    return next(each for each in live_situation(town.city).places if each.name == name)


def test_a_second_alarm_with_a_small_demand_does_not_lower_the_first(town, report):
    report("West")
    report("West", demand=100)
    assert place(town, "West").demand == 5000
    report("West", demand=7000)
    report("West")
    assert place(town, "West").demand == 7000


def test_a_raised_demand_stays_when_the_exposure_catches_fire(town, report):
    report("West")
    exposures.decide_exposure(SYSTEM, town.sites["Middle"], demand=3000)
    report("Middle")
    assert place(town, "Middle").demand == 3000


def test_a_raised_demand_stays_for_as_long_as_any_fire_exposes_the_site(town, report):
    east = report("East")
    exposures.decide_exposure(SYSTEM, town.sites["Middle"], demand=3000)
    west = report("West")
    assert place(town, "Middle").demand == 3000
    incidents.set_state(SYSTEM, east, "closed")
    assert place(town, "Middle").demand == 3000
    incidents.set_state(SYSTEM, west, "closed")
    report("West")
    assert place(town, "Middle").demand == 1000


def test_a_stand_down_that_a_second_fire_ends_says_so(town, report):
    report("East")
    exposures.decide_exposure(SYSTEM, town.sites["Middle"], stood_down=True)
    report("West")
    assert "stood down" in " ".join(place(town, "Middle").warnings)
    assert place(town, "Middle").needs_vehicles


def test_a_corrected_capacity_counts_for_vehicles_that_are_out(report, advice):
    report("West")
    sending.accept(SYSTEM, advice())
    tanker = VehicleType.objects.get(name="TNK")
    tanker.capacity = 2000
    fleet_records.save(SYSTEM, tanker)
    assert calls(advice(), "water_sent")["West"] == 3400
    assert "TNK-2" in [pick["call_sign"] for pick in advice().plan["picks"]]


def test_a_release_that_the_wind_overtook_is_refused(town, report, advice, api_with):
    record_wind(SYSTEM, town.city, "090/8kt")
    report("West")
    sending.accept(SYSTEM, advice())
    exposures.decide_exposure(SYSTEM, town.sites["Middle"], stood_down=True)
    api = api_with("coordinator")

    def release(offer, name):
        body = {"vehicle": town.vehicles[name].pk}
        return api.post(f"{API}recommendations/{offer.pk}/release/", body).status_code

    assert (release(advice(), "TNK-1"), release(advice(), "CMD-2")) == (400, 200)
    offer = advice()
    record_wind(SYSTEM, town.city, "270/8kt")
    assert (release(offer, "ENG-2"), names_with("returning")) == (409, {"CMD-2"})


def test_a_click_on_an_old_status_does_not_end_a_new_dispatch(town, report, advice, api_with):
    report("West")
    sending.accept(SYSTEM, advice())
    address = f"{API}vehicles/{town.vehicles['TNK-1'].pk}/status/"
    answer = api_with("coordinator").post(address, {"status": "available", "seen": "returning"})
    assert answer.status_code == 409
    assert "TNK-1" in names_with("dispatched")


def test_guards_belong_to_the_fire_that_breaks_out_under_them(town, report, advice):
    west = report("West")
    sending.accept(SYSTEM, advice())
    middle = report("Middle")
    assert middle.state == "active"
    set_status(SYSTEM, town.vehicles["ENG-2"], "on_scene")
    assert middle.events.filter(text__startswith="ENG-2 is on scene").exists()
    incidents.set_state(SYSTEM, west, "contained")
    incidents.set_state(SYSTEM, middle, "closed")
    assert names_with("returning") == {"CMD-2", "ENG-2"}


def test_a_real_alarm_gets_the_vehicles_that_a_drill_sent_home(town, report, advice):
    report("West", drill=True)
    sending.accept(SYSTEM, advice())
    set_status(SYSTEM, town.vehicles["TNK-1"], "returning")
    report("West")
    assert town.vehicles["TNK-1"].pk in advice().vehicle_ids


def test_a_wind_entered_in_a_drill_is_doubted_after_it(town, report, api_with):
    api = api_with("viewer")
    report("West", drill=True)
    record_wind(SYSTEM, town.city, "090/30kt")
    assert not api.get(f"{API}board/").json()["wind"]["stale"]
    report("West")
    assert "drill" in api.get(f"{API}board/").json()["wind"]["stale_reason"]
    record_wind(SYSTEM, town.city, "090/30kt")
    assert not api.get(f"{API}board/").json()["wind"]["stale"]


@pytest.fixture
def coast_road(town):
    line = [lon_lat(east, -800) for east in range(-500, 7000, 500)]
    store_lines(SYSTEM, town.city, [(line, {"highway": "primary"})], source="Test")


def test_a_tanker_burning_on_the_way_is_warned_of_until_vehicles_arrive(
    town, coast_road, report, advice
):
    report("Outpost")
    sending.accept(SYSTEM, advice())
    spot = point(*lon_lat(3000, -790))
    incidents.report_incident(SYSTEM, town.city, location=spot, name="Tanker")
    warnings = calls(advice(), "route_warnings")["Outpost"]
    assert "The route of TNK-1 passes through the fire at Tanker" in warnings
    for vehicle in Vehicle.objects.filter(status="dispatched"):
        set_status(SYSTEM, vehicle, "on_scene")
    assert calls(advice(), "route_warnings")["Outpost"] == []


def test_a_road_closed_ahead_of_a_vehicle_is_warned_of(town, coast_road, report, advice):
    report("Outpost")
    sending.accept(SYSTEM, advice())
    close_road(SYSTEM, town.city, shapely.Point(lon_lat(3200, -800)))
    warnings = calls(advice(), "route_warnings")["Outpost"]
    assert "The route of TNK-1 meets a closed road" in warnings
    assert not any("TNK-2" in warning for warning in warnings)


def test_a_recommendation_whose_job_is_gone_is_solved_again(town, report, advice):
    report("West")
    queue.cancel(recommendations.current(town.city).job)
    registry.chores["dispatch.recommendations"].run()
    assert advice().vehicle_ids


def test_an_incident_is_judged_by_the_limit_of_its_day(town, report, advice):
    report("West")
    sending.accept(SYSTEM, advice())
    set_status(SYSTEM, town.vehicles["TNK-1"], "on_scene")
    City.objects.update(response_limit_minutes=1e-9)
    overall = statistics(City.objects.get()).overall
    assert (overall.within_limit, overall.meets_limit) == (1, True)


def test_an_alarm_is_taken_without_the_tonnes(town, api_with):
    body = {"lat": 25, "lon": 51, "chemical": "Propane"}
    assert api_with("coordinator").post(f"{API}incidents/", body).status_code == 201
    assert live_situation(town.city).calls[0].rlhi > 0
    assert "full tanker" in Incident.objects.get().events.first().text


@pytest.mark.parametrize(
    "body",
    [
        {"lat": 90, "lon": 180},
        {"lat": -90, "lon": -180, "chemical": "Chlorine", "tonnes": 1e308},
        {"lat": -25.9, "lon": -128.8, "chemical": "Propane", "tonnes": 1e-300},
        {"lat": 0, "lon": 0, "demand": 100_000_000, "name": "%(x)s %"},
        dict(zip(("lon", "lat"), lon_lat(0, -800), strict=True)),
    ],
)
def test_an_odd_alarm_leaves_the_board_working(town, api_with, advice, report, body):
    api = api_with("coordinator")
    pk = api.post(f"{API}incidents/", {"demand": 3000} | body).json()["id"]
    sending.accept(SYSTEM, advice())
    report("Outpost", life_at_risk=True, demand=50_000)
    assert advice().plan["diversions"]
    for path in ("board/", "coverage/", f"incidents/{pk}/report/", f"incidents/{pk}/cap/"):
        assert api.get(API + path).status_code == 200
