"""Sites as GeoJSON for maps."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely
from django.contrib.gis.geos import GEOSGeometry
from django.db.models import QuerySet

from hazard.models import Site

PROPERTIES = ("id", "name", "lhi", "lower_bound", "use", "people")
# About a metre, which is finer than any map draws a site.
DIGITS = 5


def sites_layer(sites: QuerySet[Site]) -> dict[str, Any]:
    """The most hazardous come last, so that they are drawn on top."""
    rows = list(sites.order_by("lhi", "pk").values("footprint", *PROPERTIES))
    return feature_collection([row.pop("footprint") for row in rows], rows)


def feature_collection(shapes: list[GEOSGeometry], properties: Iterable[Any]) -> dict[str, Any]:
    outlines = shapely.simplify(shapely.from_wkb([bytes(s.wkb) for s in shapes]), 10**-DIGITS)
    rounded = shapely.transform(outlines, lambda points: np.round(points, DIGITS))
    features = [
        {"type": "Feature", "geometry": outline.__geo_interface__, "properties": values}
        for outline, values in zip(rounded, properties, strict=True)
    ]
    return {"type": "FeatureCollection", "features": features}
