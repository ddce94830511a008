"""A time in the table was measured between two places, and either may move afterwards."""

import pytest

from dispatch.models import TravelTime
from dispatch.services import fleet_records
from hazard.services import sites
from ierms_core.geometry import point
from ierms_core.imports.service import export_file, import_file
from ierms_core.models import AuditEntry
from ierms_core.roles import SYSTEM
from tests.dispatch.control_room.town import lon_lat


@pytest.fixture(autouse=True)
def times_given_by_an_admin(town):
    for time in TravelTime.objects.all():
        fleet_records.save(SYSTEM, time)


def move_depot(town, name, east, north):
    town.depots[name].location = point(*lon_lat(east, north))
    fleet_records.save(SYSTEM, town.depots[name])


def warnings(recommendation):
    return {call["name"]: call["route_warnings"] for call in recommendation.plan["calls"]}


def in_doubt():
    return {(t.depot.name, t.site.name) for t in TravelTime.objects.all() if t.in_doubt}


def test_a_depot_that_is_passed_over_on_an_old_time_is_named(town, report, advice):
    report("West")
    assert warnings(advice()) == {"West": [], "Middle": []}
    move_depot(town, "Far", 0, -400)
    assert not any(pick["call_sign"] in ("CMD-3", "TNK-2") for pick in advice().plan["picks"])
    (warning,) = warnings(advice())["West"]
    assert "time from Far may be out of date" in warning
    time = TravelTime.objects.get(depot__name="Far", site__name="West")
    fleet_records.save(SYSTEM, time)
    assert warnings(advice()) == {"West": [], "Middle": [warning]}
    assert AuditEntry.objects.filter(after__span_metres=400).exists()


def test_a_marker_put_right_casts_no_doubt(town):
    move_depot(town, "Near", 100, -900)
    assert in_doubt() == set()


def test_a_moved_site_shows_in_the_table_until_its_times_are_imported(town, client_with, tmp_path):
    path, site = tmp_path / "times.csv", town.sites["East"]
    export_file(SYSTEM, town.city, "travel-times", path)
    site.location = point(*lon_lat(1000, 9000))
    sites.save(SYSTEM, site)
    assert in_doubt() == {("Near", "East"), ("Far", "East")}
    assert client_with("viewer").get("/c/testville/fleet/times/").text.count("Moved since") == 2
    assert import_file(SYSTEM, town.city, "travel-times", path).changed == 2
    assert in_doubt() == set()
