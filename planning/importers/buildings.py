"""Buildings, from a layer of footprints, a table of points with areas, or an OSM file."""

from collections import Counter

import shapely
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from ierms_core.errors import Refusal
from ierms_core.files.cleaning import words
from ierms_core.files.fields import Field, Type, position, spellings
from ierms_core.files.sheet import Sheet
from ierms_core.files.sources import check_file
from ierms_core.files.table import Row, Table
from ierms_core.imports.kind import Kind, Run
from ierms_core.imports.plan import Plan
from ierms_core.models import City, Topic
from ierms_core.roles import Role
from planning.importers import bulk_rows
from planning.importers.bulk_rows import Values
from planning.models import Building
from planning.services.survey import BUILDING_COLUMNS
from roads.engine.geo import Plane

# The paper's table 1, with OpenStreetMap's values and the usual words of land-use registers.
_WORDS = {
    "residential": "residential house houses housing home apartments apartment flats dwelling "
    "detached semidetached terrace bungalow dormitory hotel cabin camp farm سكني",
    "commercial": "commercial office offices retail shop shops store supermarket market kiosk "
    "marketplace restaurant cafe bank تجاري",
    "industrial": "industrial industry factory plant refinery warehouse storage tank silo shed "
    "garage garages hangar stable barn workshop laboratory manufacture auxiliary صناعي",
    "special": "special public civic government hospital clinic school college university "
    "kindergarten church chapel mosque temple synagogue worship theatre cinema prison station "
    "transportation stadium sports townhall institutional",
    "mixed": "mixed مختلط",
}
USE_OF_WORD = {word: use for use, text in _WORDS.items() for word in text.split()}
USE_OF_LETTER = {use[0].upper(): use for use in _WORDS}
_IDS = "building id, building no, osm id, id, ref, رقم المبنى"
_FLOORS = "storeys, stories, levels, building levels, number of floors, num floors, الطوابق"
_USES = "usage, building use, land use, building type, occupancy type, type, الاستخدام"


class Buildings(Kind):
    name = "buildings"
    title = gettext_lazy("Buildings")
    summary = gettext_lazy(
        "Footprints with their floors and use, for fleet plans. An OpenStreetMap file will do too."
    )
    order = 95
    role = Role.PLANNER
    topic = Topic.PLANNING
    fields = (
        position(required=True, shapes=("Point", "Polygon")),
        Field("reference", Type.ID, spellings(_IDS)),
        Field("area", Type.NUMBER, ("footprint area",), unit="m2", assumed_unit="m2", maximum=1e7),
        Field("floors", Type.NUMBER, spellings(_FLOORS), maximum=300),
        Field(
            "height", Type.NUMBER, ("building height",), unit="m", assumed_unit="m", maximum=1000
        ),
        Field("use", Type.TEXT, (*spellings(_USES), "building")),
        Field("occupants", Type.WHOLE, ("population", "residents", "people"), maximum=1e6),
        Field("generated", Type.FLAG),
    )
    options = (bulk_rows.STORED,)
    example = Sheet(
        "buildings",
        ["reference", "lat", "lon", "area_m2", "floors", "use", "occupants"],
        [
            ["B-1", 25.9201, 51.5502, 850, 4, "residential", 120],
            ["B-2", 25.9004, 51.5803, 2400, 1, "industrial", 15],
        ],
    )

    def read(self, run: Run) -> Table:
        from roads.engine.osm_file import is_osm

        return _read_osm(run) if run.path.is_file() and is_osm(run.path) else super().read(run)

    def plan(self, run: Run, table: Table) -> Plan:
        read: dict[str, Values] = {}
        unknown: Counter[str] = Counter()
        for row in table.rows:
            if (values := _values(row)) is None:
                message = _("A building given as a point needs the area of its footprint.")
                table.refuse(row, "area", message)
                continue
            place = (round(values["lon"], 6), round(values["lat"], 6))
            reference = row["reference"] or bulk_rows.made_up_reference(*place)
            if read.setdefault(reference, values) != values:
                message = _("An earlier row describes this building differently. Keep one of them.")
                table.refuse(row, "reference", message)
            elif row["use"] and not values["use"]:
                unknown[row["use"]] += 1
        stored = bulk_rows.stored_values(Building, run.city, BUILDING_COLUMNS)
        plan = bulk_rows.plan_difference(run, Building, stored, read)
        plan.facts["buildings"] = len(read)
        if unknown:
            message = _(
                "%(count)s buildings have a use that is not recognised, such as %(uses)s. They "
                "count for compactness and height only. The uses are residential, commercial, "
                "industrial, special and mixed."
            )
            uses = ", ".join(f"“{use}”" for use, _count in unknown.most_common(5))
            plan.notes.append(message % {"count": f"{unknown.total():,}", "uses": uses})
        return plan

    def export(self, city: City) -> Sheet:
        stored = bulk_rows.stored_values(Building, city, BUILDING_COLUMNS)
        return Sheet(
            self.name,
            ["reference", "area_m2", "floors", "height_m", "use", "occupants", "generated"],
            [[key, *(values[name] for name in BUILDING_COLUMNS)] for key, values in stored.items()],
            [shapely.Point(values["lon"], values["lat"]) for values in stored.values()],
        )


def use_of(text: str) -> str:
    """A text that names homes and shops together is mixed; any other goes by its first word."""
    uses = [USE_OF_WORD[word] for word in words(text) if word in USE_OF_WORD]
    if "mixed" in uses or {"residential", "commercial"} <= set(uses):
        return "mixed"
    return uses[0] if uses else USE_OF_LETTER.get(text.upper(), "")


def _values(row: Row) -> Values | None:
    shape = row["position"]
    centre = shape.centroid
    area = round(shape.area * float(Plane(centre.x, centre.y).scale.prod()), 1)
    if not shape.area and (area := row["area"]) is None:
        return None
    return {
        "lon": centre.x,
        "lat": centre.y,
        "area": area,
        # Registers write 0 for what was not surveyed.
        "floors": row["floors"] or None,
        "height": row["height"] or None,
        "use": use_of(row["use"] or ""),
        "occupants": row["occupants"],
        "generated": bool(row["generated"]),
    }


def _read_osm(run: Run) -> Table:
    from planning.engine.forecast.osm_buildings import read_buildings

    check_file(run.path)
    mapped, table = read_buildings(run.path), Table()
    for number, found in enumerate((each for each in mapped if each.footprint is not None), 1):
        values = {"reference": found.osm_id, "position": found.footprint}
        values |= {"floors": found.floors, "height": found.height, "use": " ".join(found.uses)}
        table.rows.append(Row(number, values))
    if not table.rows:
        raise Refusal(_("The OpenStreetMap file has no building with a whole outline."))
    if broken := len(mapped) - len(table.rows):
        message = _("%(count)s buildings whose outline is not whole in the file are left out.")
        table.notes.append(message % {"count": broken})
    return table


KIND = Buildings()
