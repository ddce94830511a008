import pytest

from dispatch.services.incidents import report_incident
from hazard.library import read_library
from hazard.models import Chemical, Site, Stock
from hazard.services import chemicals
from hazard.services.library import sync_library
from hazard.services.todo import chemicals_to_do
from ierms_core.errors import Conflict, Refusal
from ierms_core.geometry import point
from ierms_core.roles import SYSTEM
from ierms_core.services import changes
from ierms_core.services.cities import create_city
from tests.hazard.builders import add_site, chemical


def upgraded(**edits):
    return [row | edits.get(row["name"], {}) for row in read_library()]


def test_the_library_is_installed_valid_and_unconfirmed(db, django_assert_max_num_queries):
    assert Chemical.objects.filter(confirmed_at=None).count() == len(read_library())
    for each in Chemical.objects.all():
        each.clean_fields()
        each.clean()
    with django_assert_max_num_queries(5):
        sync_library()


def test_an_upgrade_renews_only_what_no_admin_has_touched(city):
    site = add_site(city, holds={"Methane": 500})
    edited = chemical("Propane")
    edited.note = "Ours"
    chemicals.save(SYSTEM, edited)
    chemicals.save(SYSTEM, chemical("Butane"), confirm=True)
    chemicals.save(SYSTEM, chemical("Methane"), synonyms=[])
    sync_library(upgraded(**{name: {"health": 4} for name in ["Propane", "Butane", "Methane"]}))
    assert [chemical(name).health for name in ("Propane", "Butane", "Methane")] == [2, 1, 4]
    assert chemical("Methane").synonyms == []
    assert Site.objects.get(pk=site.pk).lhi == 8


def test_an_upgrade_rates_a_bare_name_but_leaves_an_admins_chemical(city):
    site = add_site(city, holds={"brew": 500})
    chemicals.save(SYSTEM, Chemical(name="Stew", health=1))
    propane = next(row for row in read_library() if row["name"] == "Propane")
    sync_library([propane | {"name": name, "synonyms": []} for name in ("Brew", "Stew")])
    assert (Site.objects.get(pk=site.pk).lhi, chemical("Stew").ratings) == (6, (1, None, None))


def test_an_edit_moves_every_city_and_ends_the_confirmation(city, actor_with):
    other = create_city(SYSTEM, "Other")
    for each in (city, other):
        add_site(each, holds={"Propane": 500})
    propane = chemicals.save(actor_with("admin", name="checker"), chemical("Propane"), confirm=True)
    assert chemical("Propane").confirmed_by == "checker"
    version, propane.instability = changes.version(other), 3
    chemicals.save(SYSTEM, propane)
    assert list(Site.objects.values_list("lhi", flat=True)) == [9, 9]
    assert not chemical("Propane").confirmed and changes.version(other) != version


def test_a_stale_list_of_synonyms_is_not_saved_back(db):
    first, second = chemical("Propane"), chemical("Propane")
    chemicals.save(SYSTEM, first, synonyms=["R-290"])
    with pytest.raises(Conflict):
        chemicals.save(SYSTEM, second, synonyms=[])


def test_linking_moves_stocks_and_is_remembered(city):
    both = add_site(city, "Both", holds={"Bottle gas": 30, "Propane": 30})
    one = add_site(city, "One", holds={"Bottle gas": 300})
    chemicals.link(SYSTEM, chemical("Bottle gas"), chemical("Propane"))
    assert Stock.objects.get(cluster__site=both).tonnes == 60
    figures = Site.objects.filter(pk__in=[both.pk, one.pk]).values_list("lhi", "lower_bound")
    assert list(figures) == [(3, False), (6, False)]
    assert chemicals.chemical_finder().match("BOTTLE  GAS").name == "Propane"


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"name": "ethene"}, "already means Ethylene"),
        ({"cas": "71-43-3"}, "check digit"),
        ({"health": 5}, "Health"),
        ({"categories": ["P9"]}, "Choose among"),
        ({"categories": ["NC", "H1"]}, "no category"),
        ({"lower_tonnes": 5}, "upper threshold"),
        ({"density": 840}, "Density"),
        ({"un_number": "12"}, "four digits"),
    ],
)
def test_a_bad_chemical_is_refused(db, fields, message):
    with pytest.raises(Refusal, match=message):
        chemicals.save(SYSTEM, Chemical(**{"name": "Brew", **fields}))


def test_what_cannot_be_confirmed_linked_or_deleted(city):
    add_site(city, holds={"Brew": 1})
    with pytest.raises(Refusal, match="three ratings"):
        chemicals.save(SYSTEM, chemical("Brew"), confirm=True)
    with pytest.raises(Refusal, match="built-in"):
        chemicals.link(SYSTEM, chemical("Ethanol"), chemical("Methanol"))
    with pytest.raises(Refusal, match="used by"):
        chemicals.delete(SYSTEM, chemical("Brew"))


def test_the_to_do_list_has_only_what_this_city_holds(city):
    Chemical.objects.create(name="Stew", health=1, flammability=1, instability=1)
    chemicals.save(SYSTEM, chemical("Butane"), confirm=True)
    add_site(city, "A", holds={"Brew": 1, "Stew": 1, "Propane": 2, "Butane": 1, "Ethane": 0})
    add_site(city, "B", holds={"Propane": 3})
    add_site(create_city(SYSTEM, "Other"), holds={"Goo": 1, "Propane": 100})
    lists = vars(chemicals_to_do(city)).values()
    assert [[(c.name, c.site_count, c.total_tonnes) for c in each] for each in lists] == [
        [("Brew", 1, 1)],
        [("Stew", 1, 1)],
        [("Propane", 2, 5)],
    ]


def test_a_burning_load_follows_a_link_and_an_edit(city):
    load = chemical("Bottle gas")
    fire = report_incident(SYSTEM, city, location=point(51, 25), chemical=load, tonnes=20)
    chemicals.link(SYSTEM, load, chemical("Propane"))
    fire.refresh_from_db()
    version, fire.chemical.health = changes.version(city), 4
    chemicals.save(SYSTEM, fire.chemical)
    assert fire.chemical.name == "Propane" and changes.version(city) != version


def test_an_upgrade_withdraws_a_wrong_synonym_but_keeps_an_admins(db):
    chemicals.save(SYSTEM, chemical("Propane"), synonyms=["C3H8", "n-Propane", "Bottle gas"])
    rows = upgraded(Propane={"synonyms": []}, Butane={"synonyms": ["C3H8"]})
    sync_library([*rows, rows[0] | {"name": "n-Propane", "synonyms": []}])
    assert (chemical("Propane").synonyms, chemical("Butane").synonyms) == (["Bottle gas"], ["C3H8"])
    assert chemical("n-Propane").rated


def test_a_new_un_number_ends_the_confirmation(db):
    propane = chemicals.save(SYSTEM, chemical("Propane"), confirm=True)
    propane.un_number = "1017"
    assert not chemicals.save(SYSTEM, propane).confirmed
