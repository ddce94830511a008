from typing import Any

from django.utils.translation import gettext_lazy as _
from shapely import Point

from ierms_core.files.fields import Field, Type, position, spellings
from ierms_core.files.sheet import Sheet
from ierms_core.files.table import Row
from ierms_core.geometry import to_shapely
from ierms_core.models import City
from planning.importers.layers import LAYER, LayerKind
from planning.models import DemandPoint


class DemandKind(LayerKind):
    name = "demand"
    title = _("Demand points")
    summary = _(
        "Places, areas or road links for station plans to cover. Any column of numbers can be "
        "their weight."
    )
    order = 70
    model = DemandPoint
    own_fields = ("numbers",)
    extras = True
    fields = (
        position(required=True),
        Field("name", Type.ID, spellings("place, area, district, tract, node, site, label, id")),
        LAYER,
    )
    example = Sheet(
        "demand",
        ["name", "population", "fires", "rescues"],
        [["North housing", 5200, 14, 6], ["Port gate", 300, 3, 11]],
        [Point(51.54, 25.93), Point(51.57, 25.91)],
    )

    def values(self, rows: list[Row]) -> list[dict[str, Any]]:
        used = sorted({key for row in rows for key, cell in row.extra.items() if cell is not None})
        return [{"numbers": {key: row.extra.get(key) for key in used}} for row in rows]

    def export(self, city: City) -> Sheet:
        points = list(DemandPoint.objects.filter(city=city))
        keys = sorted({key for point in points for key in point.numbers})
        rows = [[one.layer, one.name, *(one.numbers.get(key) for key in keys)] for one in points]
        shapes = [to_shapely(point.geometry) for point in points]
        return Sheet(self.name, ["layer", "name", *keys], rows, shapes)


KIND = DemandKind()
