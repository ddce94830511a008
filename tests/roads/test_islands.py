from dispatch.services.what_if import what_if
from hazard.services.assessment import SiteFire
from hazard.services.sites import create_site
from ierms_core.roles import SYSTEM
from roads.services.travel import route
from tests.roads.real_cities import import_with_fleet
from tests.shared_data import shared_file

ST_JOHN, ST_THOMAS, HASSEL_ISLAND = (-64.789, 18.329), (-64.93, 18.342), (-64.9365, 18.3325)


def test_nothing_is_sent_across_the_sea(city):
    import_with_fleet(city, shared_file("data/osm/us-virgin-islands.osm.pbf"))
    assert (city.depots.count(), route(city, ST_THOMAS, ST_JOHN)["minutes"]) == (8, None)

    def plan_for(name, place):
        site = create_site(SYSTEM, city, name, *place, assessed_lhi=10, planned_demand=10_000)
        return what_if(city, [SiteFire(1, site.pk)]).plan

    on_st_john = {depot.name for depot in city.depots.all() if depot.location.x > -64.81}
    on_st_john -= {depot.name for depot in city.depots.all() if depot.location.y < 18}
    plan = plan_for("Cruz Bay fuel store", ST_JOHN)
    assert {pick["depot"] for pick in plan["picks"]} == on_st_john
    assert (len(plan["picks"]), plan["calls"][0]["shortfall"]["water"]) == (4, 6000)

    plan = plan_for("Hassel Island store", HASSEL_ISLAND)
    assert plan["picks"] == []
    assert "no road" in plan["calls"][0]["shortfall"]["reason"].lower()
