import pytest

from dispatch.models import Depot, TravelTime, Vehicle, VehicleType
from dispatch.services import fleet_records
from hazard.services.sites import create_site
from ierms_core.errors import Conflict, Forbidden, Refusal
from ierms_core.geometry import point
from ierms_core.models import Topic
from ierms_core.roles import SYSTEM
from ierms_core.services.cities import create_city
from tests.queries import queries_for

API, PAGES = "/api/v1/cities/testville/", "/c/testville/fleet/"
SCRIPT = "<script>alert(1)</script>"


def add_vehicle(city, name="TNK-11"):
    depot = Depot.objects.create(city=city, name=f"{name} depot", location=point(51.123456789, 25))
    kind = VehicleType.objects.create(city=city, name=f"{name} type", capacity=6000)
    site = create_site(SYSTEM, city, f"{name} site", lon=51, lat=25)
    TravelTime.objects.create(depot=depot, site=site, minutes=4)
    return Vehicle.objects.create(city=city, name=name, depot=depot, vehicle_type=kind)


def test_a_fleet_is_built_and_changed_through_the_api(city, api_with):
    api, site = api_with("admin"), create_site(SYSTEM, city, "Plant", lon=51, lat=25)
    depot = api.post(f"{API}depots/", {"name": "North", "lat": 25.1, "lon": 51.2}).json()
    kind = api.post(f"{API}vehicle-types/", {"name": "K4", "capacity": 6000}).json()
    body = {"name": "TNK-1", "depot": depot["id"], "vehicle_type": kind["id"]}
    assert api.post(f"{API}vehicles/", body).status_code == 201
    time = {"depot": depot["id"], "site": site.pk, "minutes": 3}
    assert api.post(f"{API}travel-times/", time).json()["to_hour"] == 24
    assert api.post(f"{API}travel-times/", time).status_code == 400
    (row,) = api.get(f"{API}vehicles/").json()["results"]
    assert (row["name"], row["status"], row["capacity"]) == ("TNK-1", "available", 6000)
    assert city.depots.get().location.coords == (51.2, 25.1)

    address = f"{API}vehicle-types/{kind['id']}/"
    assert api.patch(address, {"capacity": 5000, "version": 1}).json()["version"] == 2
    assert api.patch(address, {"capacity": 100, "version": 1}).status_code == 409
    entry = city.audit_entries.first()
    assert (entry.via, entry.before, entry.after) == ("api", {"capacity": 6000}, {"capacity": 5000})
    assert city.changes.filter(topic=Topic.FLEET).count() == 5
    assert "TNK-1" in api.delete(address).json()["detail"]
    assert api.delete(f"{API}vehicles/{row['id']}/").status_code == 204


@pytest.mark.parametrize(
    ("route", "body"),
    [
        ("depots", {"name": "A", "lat": 95, "lon": 0}),
        ("depots", {"name": "A", "lat": 5, "lon": 0, "turnout_minutes": "NaN"}),
        ("depots", {"name": "TNK-11 depot", "lat": 5, "lon": 0}),
        ("vehicle-types", {"name": "A", "capacity": -1}),
        ("vehicle-types", {"name": "A", "capacity": 1, "time_factor": 0}),
        ("vehicles", {"name": "A"}),
    ],
)
def test_bad_records_are_refused(city, api_with, route, body):
    add_vehicle(city)
    api = api_with("admin")
    assert api.post(f"{API}{route}/", body).status_code == 400
    assert api.get(f"{API}{route}/").json()["count"] == 1


def test_cities_do_not_share_records(city, api_with):
    ours, theirs = add_vehicle(city), add_vehicle(create_city(SYSTEM, "Elsewhere"))
    api = api_with("admin")
    moved = {"depot": theirs.depot_id, "version": 1}
    assert api.patch(f"{API}vehicles/{ours.pk}/", moved).status_code == 400
    assert api.delete(f"{API}vehicles/{theirs.pk}/").status_code == 404
    time = {"depot": theirs.depot_id, "site": theirs.city.sites.get().pk, "minutes": 1}
    assert api.post(f"{API}travel-times/", {**time, "to_hour": 6}).status_code == 400


def test_a_vehicle_sent_after_its_page_was_opened_cannot_be_moved_or_deleted(city):
    vehicle, other = add_vehicle(city), add_vehicle(city, "TNK-21")
    Vehicle.objects.filter(pk=vehicle.pk).update(status=Vehicle.Status.DISPATCHED)
    vehicle.depot = other.depot
    for change in (fleet_records.save, fleet_records.delete):
        with pytest.raises(Conflict, match="on a call"):
            change(SYSTEM, vehicle)


def test_an_edit_never_touches_the_live_status(city, api_with, actor_with):
    vehicle = add_vehicle(city)
    body = {"status": "out_of_service", "version": 1}
    assert api_with("admin").patch(f"{API}vehicles/{vehicle.pk}/", body).status_code == 400
    Vehicle.objects.update(status=Vehicle.Status.OUT_OF_SERVICE)
    vehicle.name = "TNK-12"
    fleet_records.save(SYSTEM, vehicle)
    assert list(city.vehicles.values_list("name", "status")) == [("TNK-12", "out_of_service")]
    with pytest.raises(Forbidden):
        fleet_records.delete(actor_with("coordinator"), vehicle)


def test_a_depot_with_a_visitor_stays(city):
    spare = Depot.objects.create(city=city, name="Spare", location=point(51, 25))
    Vehicle.objects.filter(pk=add_vehicle(city).pk).update(moved_up_to=spare)
    with pytest.raises(Refusal, match="moved up"):
        fleet_records.delete(SYSTEM, spare)


def test_two_editors_of_one_page_do_not_overwrite_each_other(city, client_with):
    depot = add_vehicle(city).depot
    address = f"{PAGES}depots/{depot.pk}/"
    form = {"turnout_minutes": 1, "lat": 25, "lon": 51.123457, "seen_version": 1}
    assert (
        client_with("admin", name="first").post(address, {**form, "name": "One"}).status_code == 302
    )
    second = client_with("admin")
    refused = second.post(address, {**form, "name": "Two"}).text
    assert "changed by first" in refused and 'value="Two"' in refused
    assert "changed by first" in second.post(address, {**form, "delete": ""}, follow=True).text
    depot.refresh_from_db()
    assert (depot.name, depot.location.x) == ("One", 51.123456789)


def test_lists_search_sort_and_keep_their_query_count(city, client_with):
    client = client_with("viewer")
    add_vehicle(city, SCRIPT)
    addresses = [PAGES, f"{PAGES}types/", f"{PAGES}times/", f"{API}vehicles/"]
    counts = [queries_for(client, address) for address in addresses]
    for number in range(4):
        add_vehicle(city, f"ENG-{number}")
    assert [queries_for(client, address) for address in addresses] == counts
    found = client.get(PAGES, {"q": "eng depot", "sort": "-name"}).context["page_obj"]
    assert [vehicle.name for vehicle in found] == ["ENG-3", "ENG-2", "ENG-1", "ENG-0"]
    record = f"{PAGES}vehicles/{city.vehicles.get(name=SCRIPT).pk}/"
    for address in [*addresses[:3], record]:
        text = client.get(address, {"sort": "nonsense", "page": "x"}).text
        assert SCRIPT not in text and "&lt;script&gt;alert" in text
