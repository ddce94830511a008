import pytest

from dispatch.models import TravelTime
from ierms_core.files.writer import FORMATS, write_sheet
from ierms_core.imports.kind import all_kinds, kind_named
from ierms_core.imports.service import export_file, import_file
from ierms_core.roles import COMMAND_LINE, SYSTEM
from ierms_core.services.cities import create_city
from tests.ierms_core.imports.stored import everything, indices, stocks

SCRIPT = "<script>alert(1)</script>"
FILES = {
    "sites": "site,site id,lat,lon,use,headcount,lhi,demand,gate,clusters\n"
    '=1+1,,25.9,51.5,Tank farm,12,,1125,"25.901, 51.501",9\n'
    f"{SCRIPT},007,25.91,51.5,public,,1.125,,,\n{SCRIPT},008,25.92,51.5,,3,,,,\n"
    "Total,,25.93,51.5,,,,,,\nمصفاة,,25.94,51.5,,,,,,Tanks;Flare",
    "chemicals": "chemical,health,synonyms,upper\n+Blend,3,@one; -two,0.125",
    "inventory": "site,site id,cluster,chemical,quantity_lb,health\n=1+1,,North,Chlorine,658362,\n"
    f"=1+1,,Centre,+Blend,1,2\n{SCRIPT},008,,Methanol,2480.2,\nTotal,,,Propane,1e6,",
    "depots": "depot,lat,lon,turnout\n@North,25.92,51.55,1.125\nTotal,25.9,51.58,0",
    "fleet": "depot,type,count,capacity,time factor\n@North,K1,2,,\nTotal,-Foam,1,2500,1.125",
    "travel-times": "depot,site,site id,minutes,from hour,to hour\n@North,=1+1,,3.125,,\n"
    f"@North,{SCRIPT},007,4,22,6\nTotal,Total,,9,,",
}


@pytest.fixture
def full_city(load, city):
    for kind, text in FILES.items():
        assert load(kind, text).added
    return city


@pytest.mark.parametrize("ending", FORMATS)
def test_export_then_import_changes_nothing(full_city, tmp_path, ending):
    before = everything()
    for kind in FILES:
        path = tmp_path / f"{kind}.{ending}"
        rows = export_file(COMMAND_LINE, full_city, kind, path)
        report = import_file(COMMAND_LINE, full_city, kind, path)
        assert (kind, report.rows, report.changes) == (kind, rows, [])
    assert everything() == before


def test_importing_twice_changes_nothing(full_city, load):
    assert [load(kind, text).changes for kind, text in FILES.items()] == [[]] * len(FILES)


@pytest.mark.parametrize("ending", ["xlsx", "gpkg"])
def test_exports_rebuild_the_city(full_city, tmp_path, ending):
    copy = create_city(SYSTEM, "Copy")
    for kind in FILES:
        export_file(COMMAND_LINE, full_city, kind, path := tmp_path / f"{kind}.{ending}")
        import_file(COMMAND_LINE, copy, kind, path)
    assert (stocks(copy), indices(copy)) == (stocks(full_city), indices(full_city))
    facts = ("name", "reference", "use", "people", "planned_demand", "clusters__name")
    assert set(copy.sites.values_list(*facts)) == set(full_city.sites.values_list(*facts))
    assert TravelTime.objects.filter(depot__city=copy).count() == copy.vehicles.count() == 3


@pytest.mark.parametrize("ending", ["xlsx", "geojson", "gpkg", "zip"])
def test_an_empty_city_exports_and_imports(city, tmp_path, ending):
    for kind in ("inventory", "sites", "depots", "fleet", "travel-times"):
        export_file(COMMAND_LINE, city, kind, path := tmp_path / f"{kind}.{ending}")
        assert import_file(COMMAND_LINE, city, kind, path).changes == []


def test_the_templates_import_as_they_are(city, tmp_path):
    for kind in (kind.name for kind in all_kinds() if kind.name in FILES):
        write_sheet(kind_named(kind).example, path := tmp_path / f"{kind}.xlsx")
        report = import_file(COMMAND_LINE, city, kind, path)
        assert report.changes and not [note for note in report.notes if "Columns not" in note]
