import json
import zipfile

import geopandas
import pytest
from pytest import approx

from dispatch.models import Depot
from hazard.services.sites import create_site
from ierms_core.errors import Refusal
from ierms_core.files.writer import FORMATS
from ierms_core.geometry import point
from ierms_core.imports.service import export_file, import_file
from ierms_core.roles import SYSTEM
from roads.importers.roads import KIND
from roads.services.networks import roads_digest, stored_network
from roads.services.travel import travel_matrix
from tests.roads.samples import NO_ROAD, at, line, osm_file, osm_text
from tests.shared_data import shared_file

A, B = at(0, 0), at(2000, 0)
STREET = {"highway": "residential"}


def there_and_back(city):
    minutes = travel_matrix(city, [A, B], [B, A]).minutes
    return minutes[0, 0], minutes[1, 1]


def add_site(city, name, centre, gate=None):
    return create_site(SYSTEM, city, name, *at(*centre), gate=gate and point(*at(*gate)))


def layer(**columns):
    return geopandas.GeoDataFrame(columns, geometry=[line((0, 0), (2000, 0))], crs=4326)


def zipped_shapefile(frame, folder, without=""):
    frame.to_file(folder / "streets.shp")
    with zipfile.ZipFile(folder / "streets.zip", "w") as archive:
        for part in folder.glob("streets.???"):
            if part.suffix not in (".zip", without):
                archive.write(part, part.name)
    return folder / "streets.zip"


def test_the_report_gives_km_parts_and_what_no_road_reaches(city, tmp_path):
    Depot.objects.create(city=city, name="Main", location=point(*A))
    Depot.objects.create(city=city, name="Desert", location=point(*at(0, -5000)))
    add_site(city, "Refinery", (1500, 100))
    add_site(city, "Islet", (50, 3000))
    add_site(city, "Gated", (1000, -3000), gate=(1000, -20))
    nodes = {1: (0, 0), 2: (2000, 0), 3: (0, 3000), 4: (100, 3000)}
    path = osm_file(tmp_path, nodes, [((1, 2), STREET), ((3, 4), STREET)])
    report = import_file(SYSTEM, city, "roads", path, dry_run=True)
    assert (report.facts["km"], report.facts["parts"]) == (approx(2.1), 2)
    assert (report.facts["unreached_sites"], report.facts["unreached_depots"]) == (
        ["Islet"],
        ["Desert"],
    )
    assert "Sites that no road reaches, 1 of 3: Islet." in report.notes
    assert stored_network(city) is None

    assert import_file(SYSTEM, city, "roads", path).added == 1
    again = import_file(SYSTEM, city, "roads", path)
    assert (again.added, again.changed, again.removed) == (0, 0, 0)
    assert there_and_back(city) == approx((4, 4), rel=1e-3)


def test_a_projected_shapefile_with_its_own_column_names(city, tmp_path):
    frame = layer(STREET=["شارع"], SPEED_MPH=[30], ONE_WAY=["TF"]).to_crs(32639)
    import_file(SYSTEM, city, "roads", zipped_shapefile(frame, tmp_path))
    assert there_and_back(city) == approx((NO_ROAD, 120 / 48.28), rel=1e-3)


@pytest.mark.parametrize("header", ["mph", "Speed (mph)", "maxspeed_mph", "Max speed (mph)"])
def test_a_unit_in_the_header_is_honoured(city, tmp_path, header):
    layer(**{header: [30]}).to_file(tmp_path / "roads.geojson")
    import_file(SYSTEM, city, "roads", tmp_path / "roads.geojson")
    assert there_and_back(city)[0] == approx(120 / 48.28, rel=1e-3)


def test_a_speed_with_no_unit_waits_for_one(city, tmp_path):
    layer(speed=[30]).to_file(path := tmp_path / "roads.gpkg")
    with pytest.raises(Refusal, match="no unit"):
        import_file(SYSTEM, city, "roads", path)
    import_file(SYSTEM, city, "roads", path, {"unit": "km/h"})
    assert there_and_back(city) == approx((4, 4), rel=1e-3)


def cut_off_osm(folder):
    (folder / "cut.osm").write_text(osm_text({1: (0, 0), 2: (9, 0)}, [((1, 2), STREET)])[:-15])
    return folder / "cut.osm"


def cut_off_pbf(folder):
    data = shared_file("data/osm/liechtenstein.osm.pbf").read_bytes()
    (folder / "cut.osm.pbf").write_bytes(data[: len(data) * 9 // 10])
    return folder / "cut.osm.pbf"


def geojson(folder, geometry, cut=0, **properties):
    feature = {"type": "Feature", "geometry": geometry, "properties": properties}
    text = json.dumps({"type": "FeatureCollection", "features": [feature]})
    (folder / "layer.geojson").write_text(text[: len(text) - cut])
    return folder / "layer.geojson"


ROAD = {"type": "LineString", "coordinates": [A, B]}


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (cut_off_osm, "cut off"),
        (cut_off_pbf, "cut off"),
        (lambda folder: geojson(folder, ROAD, cut=9), "cut off"),
        (lambda folder: osm_file(folder, {1: (0, 0)}, []), "no roads"),
        (lambda folder: geojson(folder, {"type": "Point", "coordinates": A}), "no roads"),
        (lambda folder: geojson(folder, ROAD, highway="footway"), "no roads"),
        (lambda folder: geojson(folder, ROAD, oneway="sometimes"), "Row 1.*oneway.*no direction"),
        (lambda folder: zipped_shapefile(layer(a=[1]), folder, without=".prj"), "no projection"),
        (lambda folder: folder / "absent.osm", "no file"),
    ],
)
def test_a_bad_file_is_refused_and_leaves_the_old_network(town, tmp_path, make, message):
    before = roads_digest(town)
    with pytest.raises(Refusal, match=message):
        import_file(SYSTEM, town, "roads", make(tmp_path))
    assert roads_digest(town) == before
    assert there_and_back(town) == approx((2, 2), rel=1e-3)


@pytest.mark.parametrize("ending", FORMATS)
def test_an_export_imports_again_unchanged(city, tmp_path, ending):
    nodes = {1: (0, 0), 2: (2000, 0), 3: (900, -300), 4: (900, 300), 5: (2002, 0), 6: (2500, 70)}
    ways = [
        ((1, 2), {"highway": "trunk_link", "oneway": "-1", "name": "=Rue  de l’Église\n2"}),
        ((3, 4), STREET | {"bridge": "yes", "maxspeed": "25 mph", "maxspeed:forward": "35"}),
        ((5, 6), {"highway": "motorway", "oneway": "no", "ref": "007", "tunnel": "yes"}),
        ((3, 6), {"natural": "coastline"}),
    ]
    import_file(SYSTEM, city, "roads", osm_file(tmp_path, nodes, ways))
    export_file(SYSTEM, city, "roads", path := tmp_path / f"roads.{ending}")
    before = roads_digest(city)
    assert import_file(SYSTEM, city, "roads", path).changed == 0
    import_file(SYSTEM, "Copy", "roads", path)
    assert roads_digest(type(city).objects.get(name="Copy")) == before


def test_the_template_is_a_network(city, tmp_path):
    FORMATS["csv"].write(KIND.example, path := tmp_path / "template.csv")
    assert import_file(SYSTEM, city, "roads", path).facts["parts"] == 1
