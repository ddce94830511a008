"""Sites as GeoJSON for maps."""

from typing import Any

import numpy as np
import shapely
from django.contrib.gis.geos import GEOSGeometry
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from hazard.engine.warnings import SiteWarning
from hazard.models import Site
from ierms_core.geometry import to_shapely
from ierms_core.memo import Memo
from ierms_core.models import City, Topic
from ierms_core.services import changes

PROPERTIES = ("id", "name", "lhi", "lower_bound", "use", "people")
# About a metre, which is finer than any map draws a site.
DIGITS = 5

_layers: Memo[dict[str, Any]] = Memo()


def city_layer(city: City) -> dict[str, Any]:
    """Every site. It is kept until the inventory changes, because each board opens with it."""
    stamp = changes.stamp(city, Topic.INVENTORY, Topic.SETTINGS)
    return _layers.get(city.pk, stamp, lambda: sites_layer(city.sites.all()))


def sites_layer(sites: QuerySet[Site]) -> dict[str, Any]:
    """The most hazardous come last, so that they are drawn on top."""
    rows = list(
        sites.order_by("lhi", "pk").values("footprint", "assessed_lhi", "warnings", *PROPERTIES)
    )
    for row in rows:
        row["marks"] = _marks(row.pop("assessed_lhi"), row.pop("warnings"))
    footprints = shapely.from_wkb([bytes(row.pop("footprint").wkb) for row in rows])
    outlines = shapely.simplify(footprints, 10**-DIGITS)
    rounded = shapely.transform(outlines, lambda points: np.round(points, DIGITS))
    features = [
        {"type": "Feature", "geometry": outline.__geo_interface__, "properties": values}
        for outline, values in zip(rounded, rows, strict=True)
    ]
    return {"type": "FeatureCollection", "features": features}


def _marks(assessed_lhi: float | None, stored: list[Any]) -> list[str]:
    """What qualifies the index, in a word or two each."""
    warnings = [SiteWarning(kind) for kind, _chemicals in stored]
    doubts = [warning.label for warning in warnings if warning.doubts_index]
    return doubts if assessed_lhi is None else [_("Assessed"), *doubts]


def site_shapes(site: Site) -> dict[str, Any]:
    """One site's footprint, gate and clusters, exactly as stored."""
    return {
        "id": site.pk,
        "footprint": _geometry(site.footprint),
        "gate": _geometry(site.gate),
        "clusters": [
            {"id": cluster.pk, "name": cluster.name, "footprint": _geometry(cluster.footprint)}
            for cluster in (site.clusters.all() if site.pk else ())
        ],
    }


def _geometry(shape: GEOSGeometry | None) -> dict[str, Any] | None:
    return to_shapely(shape).__geo_interface__ if shape else None
