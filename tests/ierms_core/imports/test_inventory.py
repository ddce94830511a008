import pytest
from pyproj import Geod

from hazard.models import Chemical, Site, Stock
from hazard.services import sites
from hazard.services.indices import refresh_sites
from ierms_core.geometry import to_shapely
from ierms_core.imports.report import BadFile
from ierms_core.roles import COMMAND_LINE
from ierms_core.services import audit
from tests.ierms_core.files import samples
from tests.ierms_core.imports.stored import counts, everything, indices, stocks
from tests.shared_data import shared_file

H = "site,lat,lon,chemical,quantity_t"
A, B = "A,25.9,51.5", "B,25.95,51.5"


@pytest.mark.parametrize("form", samples.FORMS)
def test_every_form_gives_the_same_stocks_and_indices(load, city, tmp_path, form):
    load("inventory", samples.FORMS[form](tmp_path))
    names = dict(Chemical.objects.order_by("-pk").values_list("cas", "name"))
    assert stocks(city) == [(row[0], names[row[4]], row[5]) for row in samples.ROWS]
    # Propylene, 1 + 4 + 1, is past its upper threshold; ammonia, 3 + 1 + 0, past its lower.
    assert indices(city) == {"Café plant": 6, "Tank farm": 2}
    assert counts(load("inventory", samples.CLEAN)) == (0, 0, 0)


def test_houston(load, city):
    data = shared_file("data/inventories/rmp_houston_ship_channel.csv").read_bytes()
    load("inventory", data)
    assert city.sites.count() == 102
    assert round(sum(city.sites.values_list("tonnes", flat=True))) == 6_334_629
    assert not city.sites.filter(lower_bound=True).exists()
    assert Stock.objects.filter(chemical__name__iexact="Flammable mixture", chemical__assumed=True)
    assert counts(load("inventory", data)) == (0, 0, 0)


def test_the_national_file_keeps_namesakes_apart(load, city):
    load("inventory", shared_file("data/inventories/rmp_facility_chemicals.csv").read_bytes())
    names = list(city.sites.values_list("name", flat=True))
    assert (len(names), len(set(names))) == (6178, 6006)
    for site in (city.sites.latest("north"), city.sites.latest("east")):
        area, _perimeter = Geod(ellps="WGS84").geometry_area_perimeter(to_shapely(site.footprint))
        assert abs(area) == pytest.approx(500 * 500, rel=1e-3)


def test_a_file_replaces_only_the_sites_it_names_and_repeats_add_up(load, city):
    load("inventory", f"{H}\n{A},Chlorine,30\n{A},Methanol,5\n{B},Chlorine,1")
    before = indices(city)["A"]
    report = load("inventory", "site,chemical,tonnes\na,Chlorine,4\nA ,chlorine,8\nA,Acetone,1")
    assert stocks(city) == [("A", "Acetone", 1), ("A", "Chlorine", 12), ("B", "Chlorine", 1)]
    assert counts(report) == (1, 1, 1)
    assert [(m.site, m.before, m.after) for m in report.moves] == [("A", before, before / 2)]
    assert indices(city)["A"] == before / 2
    entry = audit.history(city.sites.get(name="A")).first()
    assert (entry.actor, entry.before["Methanol"]) == ("command line", "5 t")


def test_an_error_on_the_last_row_leaves_nothing_not_even_the_city(load):
    before = everything()
    with pytest.raises(BadFile, match=r"(?s)Row 3.*negative.*Row 4.*no position"):
        load("inventory", f"{H}\n{A},Novelium,1\n{A},Chlorine,-1\nC,,,Chlorine,1", into="New")
    load("inventory", f"{H}\n{A},Novelium,1", into="New", dry_run=True)
    assert everything() == before


def test_a_crash_in_the_write_leaves_nothing(load, monkeypatch):
    before = everything()
    monkeypatch.setattr("hazard.importers.stock_planner.refresh_sites", lambda ids: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        load("inventory", f"{H}\n{A},Novelium,1", into="New")
    assert everything() == before


def test_leaving_out_a_row_never_removes_or_lowers_a_stock(load, city):
    load("inventory", f"{H}\n{A},Chlorine,30\n{A},Methanol,5\n{B},Chlorine,9")
    rows = f"{A},Chlorine,10\n{A},Chlorine,twenty\n{A},Acetone,1\n{B},Chlorine,2"
    load("inventory", f"{H}\n{rows}", skip_bad_rows=True)
    assert [tonnes for *_names, tonnes in stocks(city)] == [1, 30, 5, 2]


def test_an_unknown_name_is_unrated_with_a_suggestion(load, city):
    report = load("inventory", f"{H}\n{A},Methanool,900")
    assert "Similar names" in report.notes[0] and "Methanol" in report.notes[0]
    assert city.sites.get().unrated == ["Methanool"]
    assert report.moves[0].lower_bound


def test_a_link_is_remembered(load, city):
    load("inventory", f"{H}\n{A},Wood spirit X,9", {"link": {"wood spirit x": "67-56-1"}})
    load("inventory", f"{H}\n{B},WOOD SPIRIT X,1")
    assert stocks(city) == [("A", "Methanol", 9), ("B", "Methanol", 1)]


def test_a_stock_keeps_its_own_ratings_off_the_library(load, city):
    load("inventory", f"{H},health,flammability,instability\n{A},Chlorine,30,4,4,4")
    assert indices(city) == {"A": 12}
    assert Chemical.objects.get(name="Chlorine").flammability == 0


def test_ratings_below_the_library_s_are_pointed_out(load, city):
    """A GHS category 1 is the worst, and an NFPA 1 nearly the mildest."""
    report = load("inventory", f"{H},flammability\n{A},Propane,900,1")
    assert "Propane (flammability 1, library 4)" in report.notes[0]
    load("inventory", f"{H},Flammable\n{B},Propane,900,1")
    assert Stock.objects.get(cluster__site__name="B").flammability is None


def test_rows_that_add_up_are_pointed_out(load):
    report = load("inventory", f"{H},year\n{A},Chlorine,9,2024\n{A},Chlorine,8,2025")
    assert "added up" in report.notes[0] and "A: Chlorine" in report.notes[0]


def test_a_cluster_repeats_with_its_site(load):
    rows = f"{A},Chlorine,1,North\n,,,Methanol,1,\n,,,Acetone,1,South\n{B},Propane,1,"
    load("inventory", f"{H},cluster\n{rows}", {"blanks": "repeat"})
    homes = dict(Stock.objects.values_list("chemical__name", "cluster__name"))
    assert (homes["Methanol"], homes["Propane"]) == ("North", "Whole site")


def test_a_pump_house_is_not_a_home(load, city):
    load("sites", f"site,lat,lon,use\n{A},Pump house\n{B},Guest house")
    assert list(city.sites.values_list("use", flat=True)) == ["industrial", "residential"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{H},cas\n{A},Ethanol,1,67-56-1", "is that of Methanol"),
        (f"{H}\n{A},Chlorine,1\nA,26.9,51.5,Chlorine,1", "more than 1 km"),
        (f"{H},site id\n{A},Chlorine,1,7\n{B},Chlorine,1,7", "same site id"),
        (f"{H},site id\n{A},Chlorine,1,7\n{A},Chlorine,1,8\n{A},Chlorine,1,", "Several sites"),
        (f"{H},headcount\n{A},Chlorine,1,5\n{A},Acetone,1,6", "Row 2 already gives 5"),
        (f"{H},health\n{A},Chlorine,1,5", "range"),
    ],
)
def test_contradictions_are_refused(load, text, cause):
    with pytest.raises(BadFile, match=cause):
        load("inventory", text)


def test_new_sites_get_the_figures_that_a_refresh_gives(load, city):
    rows = f"{A},Chlorine,30,North,4\n{A},Sodium,9,South,\n{A},Novelium,1,South,\n{B},Propane,60,,2"
    load("inventory", f"{H},cluster,headcount\n{rows}")
    stored = list(city.sites.values())
    refresh_sites(site["id"] for site in stored)
    assert list(city.sites.values()) == stored


def test_a_chemical_rated_anew_during_the_import_counts(load, city):
    def rate(share, message):
        if message == "Saving":
            Chemical.objects.filter(name="Chlorine").update(health=1)

    load("inventory", f"{H}\n{A},Chlorine,30", progress=rate)
    assert indices(city) == {"A": 1}


def test_an_id_follows_a_renamed_plant(load, city):
    load("inventory", f"{H}\n{A},Chlorine,1")
    load("inventory", f"{H},site id\n{A},Chlorine,1,7")
    load("inventory", "site,site id,chemical,tonnes\nNew name,7,Chlorine,1")
    assert list(city.sites.values_list("name", "reference")) == [("New name", "7")]


def test_a_point_moves_a_square_and_not_a_drawn_site(load, city):
    load("inventory", f"{H}\n{A},Chlorine,1\n{B},Chlorine,1")
    sites.split(COMMAND_LINE, Site.objects.get(name="B"))
    report = load("inventory", f"{H}\nA,25.8,51.5,Chlorine,1\nB,25.7,51.5,Chlorine,2")
    moved, drawn = city.sites.all()
    assert moved.clusters.get().footprint.centroid.y == pytest.approx(25.8)
    assert drawn.location.y == 25.95 and "Drawn footprints stay" in report.notes[0]
    assert Stock.objects.get(cluster__site=drawn).cluster.name == "Centre"
