import pytest
from django.contrib.gis.geos import Polygon

from hazard.models import Cluster, Site, Stock
from hazard.services import sites
from hazard.services.search import Search
from hazard.services.todo import sites_without_inventory
from ierms_core.errors import Conflict, Forbidden, Refusal
from ierms_core.geometry import point, to_shapely, to_stored
from ierms_core.models import AuditEntry
from ierms_core.roles import SYSTEM
from ierms_core.services import changes
from tests.hazard.builders import add_site, stock_of
from tests.hazard.engine.builders import QATAR, square


def fresh(record):
    return type(record).objects.get(pk=record.pk)


def test_a_point_site_gets_a_square_and_one_cluster(city):
    site = sites.create_site(SYSTEM, city, "Plant", lon=51.5, lat=25.9, headcount=7)
    assert QATAR.to_metres(to_shapely(site.footprint)).area == pytest.approx(250_000)
    assert site.clusters.get().footprint == site.footprint
    assert (site.people, site.people_known, site.lhi) == (7, True, 0)


def test_the_stored_figures_follow_every_change(city):
    site = add_site(city, holds={"Chlorine": 9, "Brew": 1})
    assert (site.lhi, site.lower_bound, site.unrated, site.tonnes) == (1, True, ["Brew"], 10)
    assert [warning.kind for warning in site.crew_warnings] == ["oxidiser", "unrated"]
    version, stock = changes.version(city), stock_of(site, "Chlorine")
    stock.tonnes = 25
    sites.save(SYSTEM, stock)
    sites.delete(SYSTEM, stock_of(site, "Brew"))
    site = fresh(site)
    assert (site.lhi, site.lower_bound, site.comah, site.version) == (4, False, "upper", 1)
    assert changes.version(city) != version


def test_a_stocks_own_ratings_count_for_it_alone(city):
    site, other = (add_site(city, name, holds={"Propane": 500}) for name in "AB")
    stock = stock_of(site, "Propane")
    stock.health = 0
    sites.save(SYSTEM, stock)
    assert (fresh(site).lhi, fresh(other).lhi) == (4, 6)


def test_the_second_of_two_editors_is_refused(city, actor_with):
    site = add_site(city, holds={"Propane": 1})
    first, second = stock_of(site, "Propane"), stock_of(site, "Propane")
    first.tonnes, second.tonnes = 60, 600
    sites.save(actor_with("admin", name="first"), first)
    with pytest.raises(Conflict, match="changed by first"):
        sites.save(actor_with("admin", name="second"), second)
    assert (fresh(first).tonnes, fresh(site).lhi) == (60, 3)


def test_only_an_admin_edits(city, actor_with):
    with pytest.raises(Forbidden):
        sites.create_site(actor_with("coordinator", "manager"), city, "Plant", lon=1, lat=1)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({}, "Draw the site"),
        ({"lon": 10, "lat": 95}, "in degrees"),
        ({"lon": float("nan"), "lat": 5}, "in degrees"),
        ({"footprint": Polygon([(0, 0), (1, 1), (1, 0), (0, 1), (0, 0)], srid=4326)}, "crosses"),
        ({"footprint": Polygon.from_bbox((5e5, 2e6, 6e5, 3e6))}, "in degrees"),
        ({"footprint": point(1, 1)}, "polygon"),
        ({"lon": 51, "lat": 25, "gate": point(25, 51)}, "gate is .* km from"),
        ({"lon": 1, "lat": 1, "assessed_lhi": 13}, "12"),
        ({"lon": 1, "lat": 1, "headcount": -1}, "Headcount"),
    ],
)
def test_a_bad_site_is_refused_and_leaves_nothing(city, fields, message):
    with pytest.raises(Refusal, match=message):
        sites.create_site(SYSTEM, city, "Plant", **fields)
    assert not Site.objects.exists()


def test_the_split_keeps_stocks_and_people(city):
    site = add_site(city, holds={"Propane": 500}, headcount=30)
    sites.split(SYSTEM, site)
    site = fresh(site)
    assert (site.clusters.count(), site.lhi, site.people, site.people_known) == (9, 6, 30, False)
    assert stock_of(site, "Propane").cluster.name == "Centre"
    with pytest.raises(Conflict):
        sites.split(SYSTEM, site)


def test_clusters_move_with_their_site(city):
    site = add_site(city)
    sites.split(SYSTEM, site)
    site.location = point(52, 25.9)
    site = sites.save(SYSTEM, site)
    assert site.west < 52 < site.east
    assert all(site.footprint.contains(c.footprint.centroid) for c in site.clusters.all())


def test_a_cluster_cannot_be_left_outside_its_site(city):
    site = add_site(city)
    with pytest.raises(Refusal, match="within its site"):
        sites.save(SYSTEM, Cluster(site=site, name="Far", footprint=to_stored(square(5000))))
    sites.split(SYSTEM, site)
    site.footprint = to_stored(square(side=100))
    with pytest.raises(Refusal, match="outside the site"):
        sites.save(SYSTEM, site)


def test_deleting_never_drops_stocks_unseen(city):
    site = add_site(city, holds={"Propane": 500})
    with pytest.raises(Refusal, match="Move or remove the stocks"):
        sites.delete(SYSTEM, site.clusters.get())
    sites.delete(SYSTEM, site)
    assert not Stock.objects.exists()
    gone = {entry.label: entry.before for entry in AuditEntry.objects.filter(action="deleted")}
    assert gone["Propane (Plant, Whole site)"]["tonnes"] == 500 and "Plant" in gone


@pytest.mark.parametrize("text", ["chlorine", "Cl2", "7782-50-5", "7782505", "UN 1017", "1017"])
def test_where_is_there_chlorine(city, text):
    add_site(city, "Small", holds={"Chlorine": 2, "Chlorine dioxide": 50})
    add_site(city, "Large", holds={"Chlorine": 30})
    add_site(city, "Emptied", holds={"Chlorine": 0})
    found = Search(text).stocks(city)
    assert [(stock.cluster.site.name, stock.tonnes) for stock in found] == [
        ("Large", 30),
        ("Small", 2),
    ]
    assert [site.name for site in Search(text).sites(city)] == ["Large", "Small"]


def test_a_search_points_to_related_stocks(city):
    add_site(city, holds={"Ammonia": 1, "Ammonia solution": 1, "Chlorine": 1})
    related = Search("ammonia").related(city)
    assert [each.name for each in related] == ["Ammonia solution"]
    assert [each.name for each in Search("chlorene").related(city)] == ["Chlorine"]


def test_a_site_cannot_move_away_and_leave_its_gate_behind(city):
    site = add_site(city, gate=point(51.5, 25.9025))
    site.location = point(51.53, 25.9)
    with pytest.raises(Refusal, match="gate is still"):
        sites.save(SYSTEM, site)
    site = fresh(site)
    site.location, site.gate = point(51.53, 25.9), point(51.53, 25.9025)
    assert sites.save(SYSTEM, site).west > 51.52


def test_the_audit_trail_keeps_a_deleted_sites_headcount(city):
    sites.delete(SYSTEM, add_site(city, headcount=77))
    assert 77 in [entry.before.get("headcount") for entry in AuditEntry.objects.all()]


def test_a_plant_with_no_inventory_has_no_known_index_or_tier(city):
    site = add_site(city)
    add_site(city, "Stocked", holds={"Brew": 1})
    assert list(sites_without_inventory(city)) == [site]
    assert (site.lower_bound, site.comah_lower_bound) == (True, True)
    site.use = "residential"
    site = sites.save(SYSTEM, site)
    assert (site.lower_bound, site.comah_lower_bound, site.warnings) == (False, False, [])
