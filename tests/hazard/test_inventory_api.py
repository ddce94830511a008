import pytest

from ierms_core.roles import SYSTEM
from ierms_core.services.cities import create_city
from tests.hazard.builders import add_site, chemical

CITY = "/api/v1/cities/testville/"
OUTLINE = {
    "type": "Polygon",
    "coordinates": [[[51, 25, 3], [51.01, 25, 3], [51, 25.01, 3], [51, 25, 3]]],
}


@pytest.fixture
def api(city, api_with):
    return api_with("admin", name="editor")


def test_from_a_new_site_to_its_index_and_history(api):
    site = api.post(f"{CITY}sites/", {"name": "Plant", "footprint": OUTLINE}).json()
    at = f"{CITY}sites/{site['id']}/"
    cluster = api.get(f"{CITY}clusters/?site={site['id']}").json()["results"][0]
    chlorine = api.get("/api/v1/chemicals/?q=UN1017").json()["results"][0]
    body = {"cluster": cluster["id"], "chemical": chlorine["id"], "tonnes": 10}
    stock = api.post(f"{CITY}stocks/", body).json()
    assert api.get(f"{CITY}sites/").json()["results"][0]["lhi"] == 2
    assert api.post(f"{CITY}stocks/", body).status_code == 400

    stock_at, edit = f"{CITY}stocks/{stock['id']}/", {"tonnes": 25, "version": stock["version"]}
    assert api.patch(stock_at, {"tonnes": 25}).status_code == 400
    assert [api.patch(stock_at, edit).status_code for _ in range(2)] == [200, 409]
    working = api.get(f"{at}working/").json()
    assert (working["lhi"], working["comah"]["tier"], working["demand"]) == (4, "upper", 4000)
    assert api.get(f"{CITY}stocks/?q=Cl2").json()["results"][0]["site_name"] == "Plant"
    last = api.get(f"{at}history/").json()["results"][0]
    assert (last["actor"], last["before"], last["after"]) == (
        "editor",
        {"tonnes": 10},
        {"tonnes": 25},
    )

    assert api.post(f"{at}split/").status_code == 200
    assert api.patch(at, {"version": 1, "assessed_lhi": 7}).json()["lhi"] == 7
    assert [api.delete(f"{at}?version={seen}").status_code for seen in (1, 2)] == [409, 204]


@pytest.mark.parametrize(
    "body",
    [
        {},
        {"lat": 25},
        {"lat": 91, "lon": 0},
        {"lat": "nan", "lon": 0},
        {"footprint": {"type": "Polygon", "coordinates": []}},
        {"footprint": {"type": "Point", "coordinates": [1, 1]}},
        {"footprint": "nonsense"},
        {"lat": 1, "lon": 1, "gate": OUTLINE},
        {"lat": 1, "lon": 1, "assessed_lhi": "nan"},
    ],
)
def test_a_bad_site_is_a_400(api, city, body):
    assert api.post(f"{CITY}sites/", {"name": "Plant", **body}).status_code == 400
    assert not city.sites.exists()


def test_another_citys_records_are_out_of_reach(api):
    other = add_site(create_city(SYSTEM, "Other"))
    body = {"cluster": other.clusters.get().pk, "chemical": chemical("Propane").pk, "tonnes": 1}
    assert api.post(f"{CITY}stocks/", body).status_code == 400
    assert api.get(f"{CITY}sites/{other.pk}/").status_code == 404


def test_the_layer_is_geojson_with_the_worst_on_top(api, city):
    assert api.get(f"{CITY}sites/layer/").json() == {"type": "FeatureCollection", "features": []}
    worst = add_site(city, "A", holds={"Propane": 500, "Brew": 1}, headcount=3)
    add_site(city, "B", 500)
    features = api.get(f"{CITY}sites/layer/").json()["features"]
    expected = {"name": "A", "lhi": 6, "lower_bound": True, "use": "industrial", "people": 3}
    assert features[1]["properties"] == {"id": worst.pk, "marks": ["Unrated stock"], **expected}
    assert len(features[1]["geometry"]["coordinates"][0]) == 5
    assert len(api.get(f"{CITY}sites/layer/?holding=propane").json()["features"]) == 1


def test_chemicals_are_added_confirmed_and_linked(api, city):
    add_site(city, holds={"Bottle gas": 1})
    body = {"name": "Brew", "synonyms": ["Stew"], "categories": ["p5C"], "special": "ox, w"}
    made = api.post(
        "/api/v1/chemicals/", body | {"health": 1, "flammability": 2, "instability": 0}
    ).json()
    assert (made["synonyms"], made["categories"], made["special"]) == (["Stew"], ["P5c"], "OX W")
    confirmed = api.post(f"/api/v1/chemicals/{made['id']}/confirm/", {"version": made["version"]})
    assert confirmed.json()["confirmed_by"] == "editor"
    unknown = api.get(f"{CITY}chemicals/to-do/").json()["unrated"][0]
    linked = api.post(f"/api/v1/chemicals/{unknown['id']}/link/", {"known": made["id"]})
    assert linked.json()["synonyms"] == ["Bottle gas", "Stew"]
    assert not any(api.get(f"{CITY}chemicals/to-do/").json().values())
