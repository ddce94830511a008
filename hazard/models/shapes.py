"""Checks on the geometries that people draw or send."""

from collections.abc import Callable

import numpy as np
import shapely
from django.contrib.gis.geos import GEOSGeometry
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from ierms_core.errors import Refusal
from ierms_core.geometry import to_shapely

# A footprint that spans the date line has longitudes a little past 180 degrees.
FURTHEST_LONGITUDE = 181


def _in_degrees(shape: GEOSGeometry) -> bool:
    points = np.abs(shapely.get_coordinates(to_shapely(shape)))
    return bool(len(points) and (points <= (FURTHEST_LONGITUDE, 90)).all())


def check(validator: Callable[[GEOSGeometry], None], shape: GEOSGeometry) -> None:
    """For a shape from which another is about to be worked out."""
    try:
        validator(shape)
    except ValidationError as error:
        raise Refusal(error.messages[0]) from None


def valid_position(position: GEOSGeometry) -> None:
    if position.geom_type != "Point" or not _in_degrees(position):
        raise ValidationError(_("A position is a latitude and a longitude in degrees."))


def valid_footprint(footprint: GEOSGeometry) -> None:
    if footprint.geom_type not in ("Polygon", "MultiPolygon") or footprint.empty:
        raise ValidationError(_("A footprint is an area: draw a polygon."))
    if not to_shapely(footprint).is_valid:
        raise ValidationError(_("The outline crosses itself. Draw it again."))
    if not _in_degrees(footprint):
        raise ValidationError(_("The footprint must be in degrees of latitude and longitude."))
