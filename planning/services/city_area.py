"""Which points belong to a city, and quick reading of many stored points."""

from typing import Any

import numpy as np
import shapely
from django.db.models import BinaryField, QuerySet
from django.db.models.functions import Cast
from django.utils.translation import gettext as _

from ierms_core.geometry import to_shapely
from ierms_core.models import City
from ierms_core.places import places
from roads.engine.geo import as_points, to_xyz

NEAR_KM = 30
FROM_MIDDLE_KM = 150


def located_rows(rows: QuerySet[Any], *columns: str) -> tuple[np.ndarray, list[tuple[Any, ...]]]:
    """Longitudes and latitudes, and the columns, without making a GEOS object for each row."""
    raw = rows.annotate(raw=Cast("location", BinaryField())).order_by("id")
    found = list(raw.values_list("raw", *columns))
    shapes = shapely.from_wkb([bytes(row[0]) for row in found])
    return as_points(shapely.get_coordinates(shapes)), [row[1:] for row in found]


def inside(city: City, points: np.ndarray) -> np.ndarray:
    if city.boundary is not None or not len(points):
        boundary = city.boundary and to_shapely(city.boundary)
        return shapely.intersects_xy(boundary or None, *points.T)
    from scipy.spatial import cKDTree

    known = as_points([(place.lon, place.lat) for place in places(city)])
    anchors = known if len(known) else np.quantile(points, [0.5], axis=0, method="lower")
    metres = cKDTree(to_xyz(anchors)).query(to_xyz(points))[0]
    return metres <= 1000 * (NEAR_KM if len(known) else FROM_MIDDLE_KM)


def what_outside_means(city: City) -> str:
    if city.boundary is not None:
        return _("beyond its boundary")
    if places(city):
        return _("more than %(km)s km from every site and depot") % {"km": NEAR_KM}
    return _("more than %(km)s km from the middle of the rest") % {"km": FROM_MIDDLE_KM}
