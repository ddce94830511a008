import json
from datetime import datetime, timedelta
from io import StringIO

import pytest
import shapely
from django.core.management import call_command
from pytest import approx

from dispatch.models import Depot
from hazard.services.sites import create_site
from ierms_core.errors import Refusal
from ierms_core.geometry import point
from ierms_core.roles import SYSTEM
from ierms_core.services.cities import create_city
from roads.management.commands.route import Command
from roads.models import Closure, TrafficPeriod
from roads.services.networks import roads_digest, store_lines
from tests.roads.samples import at, click

BASE = "/api/v1/cities/testville/"
PAGE = "/c/testville/data/roads/"


def place(east, north):
    return "{1},{0}".format(*at(east, north))


A, B, FAR = place(0, 0), place(2000, 0), place(0, -9000)
TRIP = {"origin": A, "destination": B}
RUSH = {"name": "Rush", "starts": "07:00", "ends": "09:00", "factor": 0.5}


def close(api, east, north, **more):
    return api.post(BASE + "closures/", {"geometry": click(east, north).__geo_interface__, **more})


def route(*arguments):
    call_command("route", "--city", "Testville", *arguments, stdout=(output := StringIO()))
    return output.getvalue()


def test_the_route_command(town):
    found = json.loads(route(A, B, "--json"))
    assert (found["minutes"], found["km"]) == approx((2, 2), rel=1e-3)
    none = json.loads(route(A, FAR, "--json"))
    assert (none["minutes"], none["km"]) == (None, None)
    assert route(A, B) == "2.0 min, 2.00 km by road.\n"
    assert "within 1 km of the start" in route(FAR, B)


def test_the_route_command_says_when_it_estimates_and_takes_the_southern_hemisphere(city):
    assert "estimate" in route("-33.9,18.4", "-33.95,-18.4")
    options = Command().create_parser("ierms", "route").parse_args(["-3,1", "-.5,2", "--city", "X"])
    assert (options.origin, options.destination) == ("-3,1", "-.5,2")


@pytest.mark.parametrize("text", ["north", "25.9", "95,51", "nan,51", "25,9,51,5"])
def test_a_bad_position_is_refused(town, api_with, text):
    with pytest.raises(Refusal, match="not a position"):
        route(text, B)
    answer = api_with("viewer").get(BASE + "roads/route/", TRIP | {"origin": text})
    assert (answer.status_code, list(answer.json())) == (400, ["origin"])


def test_matrix_and_reach(town, api_with):
    api = api_with("viewer")
    matrix = api.post(BASE + "roads/matrix/", {"origins": [A], "destinations": [B, FAR]}).json()
    assert matrix["minutes"] == matrix["km"] == [[approx(2, rel=1e-3), None]]
    too_many = {"origins": [A] * 101, "destinations": [B]}
    assert api.post(BASE + "roads/matrix/", too_many).status_code == 400

    def reaches():
        areas = api.get(BASE + "roads/reach/", {"origin": [A], "minutes": [1, 2]}).json()
        shapes = [shapely.geometry.shape(area["geometry"]) for area in areas["features"]]
        return [shape.contains(click(1500, 0)) for shape in shapes]

    assert reaches() == [False, True]
    close(api_with("coordinator"), 1000, 0)
    assert reaches() == [False, False]


def test_a_closure_from_making_to_reopening(town, api_with):
    api = api_with("coordinator")
    made = close(api, 1000, 5, reason="Leak", ends_at="2999-01-01T06:00")
    closure, url = made.json(), f"{BASE}closures/{made.json()['id']}/"
    assert (made.status_code, closure["name"]) == (201, "Harbour Road")
    assert closure["ends_at"] == "2999-01-01T06:00:00+03:00"
    assert len(closure["closed_roads"]["coordinates"]) == 1
    later = (datetime.fromisoformat(closure["ends_at"]) + timedelta(minutes=1)).isoformat()
    assert api.get(BASE + "roads/route/", TRIP).json()["km"] == approx(3, rel=1e-3)
    assert api.get(BASE + "roads/route/", TRIP | {"at": later}).json()["km"] == approx(2, rel=1e-3)

    changed = api.patch(url, {"ends_at": None, "version": 1}).json()
    assert (changed["ends_at"], changed["reason"]) == (None, "Leak")
    assert api.patch(url, {"reason": "Late", "version": 1}).status_code == 409
    create_city(SYSTEM, "Other")
    assert api.post(url.replace("testville", "other") + "reopen/").status_code == 404
    assert api_with("viewer").post(url + "reopen/").status_code == 403
    assert api.post(url + "reopen/").json()["reopened_at"]
    assert api.get(BASE + "closures/").json()["results"] == []


def test_a_closure_names_the_places_that_it_cuts_off(town, api_with):
    Depot.objects.create(city=town, name="Main", location=point(*at(0, 0)))
    create_site(SYSTEM, town, "Refinery", *at(2000, 0))
    create_site(SYSTEM, town, "Desert", *at(0, -9000))
    api = api_with("coordinator")
    assert close(api, 1000, 0).json()["cut_off"] == []
    assert close(api, 1000, 500).json()["cut_off"] == ["Main", "Refinery"]
    assert "closures block" in api.get(BASE + "roads/route/", TRIP).json()["reason"]
    unreached = api.get(BASE + "roads/unreached/").json()["results"]
    assert {one["name"]: one["cause"] for one in unreached} == {
        "Desert": "far",
        "Main": "closed",
        "Refinery": "closed",
    }


@pytest.mark.parametrize(
    "body",
    [
        {},
        {"geometry": "POINT (1 2)"},
        {"geometry": {"type": "LineString", "coordinates": [[1, 2]]}},
        {"geometry": {"type": "Polygon", "coordinates": [[[1, 2], [2, 3]]]}},
        {"geometry": {"type": "Polygon", "coordinates": [[at(0, 0)] * 4]}},
        {"geometry": {"type": "Point", "coordinates": ["a", 2]}},
        {"geometry": {"type": "Point", "coordinates": at(9, 0)}, "ends_at": "9999-12-31T23:59"},
        {"geometry": {"type": "Point", "coordinates": at(9, 0)}, "reason": "x" * 201},
    ],
)
def test_a_bad_closure_is_refused(town, api_with, body):
    assert api_with("coordinator").post(BASE + "closures/", body).status_code == 400
    assert not Closure.objects.exists()


def test_traffic_periods_through_the_api(town, api_with):
    api = api_with("admin")
    url = f"{BASE}traffic-periods/{api.post(BASE + 'traffic-periods/', RUSH).json()['id']}/"
    assert api.post(BASE + "traffic-periods/", RUSH).status_code == 400
    assert api.patch(url, {"factor": 0.25}).status_code == 200
    assert api.patch(url, {"factor": 1, "version": 1}).status_code == 409
    at_eight = api.get(BASE + "roads/route/", TRIP | {"at": "2031-05-01T08:00"}).json()
    assert at_eight["minutes"] == approx(8, rel=1e-3)
    assert api_with("coordinator").delete(url).status_code == 403
    assert api.delete(url).status_code == 204
    assert api.get(BASE + "traffic-periods/").json()["results"] == []


def test_the_summary_the_layer_and_removal(town, api_with):
    api, digest = api_with("admin"), roads_digest(town)
    assert api.get(BASE + "roads/").json()["network"]["summary"]["km"] == approx(5, rel=1e-3)
    view = {"bbox": "51.49,25.89,51.53,25.91", "zoom": 16}
    layer = api.get(BASE + "roads/layer/", view | {"digest": digest})
    assert {f["properties"]["name"] for f in layer.json()["features"]} == {
        "Harbour Road",
        "Ring Road",
    }
    assert "max-age" in layer["Cache-Control"]
    stale = api.get(BASE + "roads/layer/", view | {"digest": "old"})
    assert "max-age=86400" not in stale.get("Cache-Control", "")
    assert api.get(BASE + "roads/layer/", view | {"bbox": "1,2,nan,3"}).status_code == 400
    assert api.delete(BASE + "roads/").status_code == 204
    assert api.get(BASE + "roads/").json()["network"] is None
    assert api.get(BASE + "roads/layer/", view).json()["features"] == []


def test_the_page_says_what_to_do_with_no_roads_and_keeps_names_as_text(
    city, client_with, api_with
):
    admin = client_with("admin")
    assert "Import roads" in admin.get(PAGE).text
    store_lines(SYSTEM, city, [([at(0, 0), at(900, 0)], {"name": "<b>Road</b>"})])
    close(api_with("coordinator"), 400, 0)
    text = admin.get(PAGE).text
    assert "&lt;b&gt;Road" in text
    assert "<b>" not in text
    reopen = f"{PAGE}closures/{Closure.objects.get().pk}/reopen/"
    assert admin.post(reopen).status_code == 403
    assert "Every road is open" in client_with("coordinator").post(reopen, follow=True).text
    assert "No roads are loaded" in admin.post(PAGE + "remove/", follow=True).text


def test_traffic_periods_through_the_page(city, client_with):
    admin = client_with("admin")
    assert "07:00–09:00" in admin.post(PAGE + "traffic/new/", RUSH, follow=True).text
    assert "This overlaps Rush" in admin.post(PAGE + "traffic/new/", RUSH).text
    assert "Enter a valid time" in admin.post(PAGE + "traffic/new/", RUSH | {"ends": "x"}).text
    url = f"{PAGE}traffic/{TrafficPeriod.objects.get().pk}/"
    admin.post(url, RUSH | {"factor": 0.8, "seen_version": 1})
    assert "after you opened it" in admin.post(url, RUSH | {"seen_version": 1}).text
    assert TrafficPeriod.objects.get().factor == 0.8
    admin.post(url + "delete/")
    assert not TrafficPeriod.objects.exists()
