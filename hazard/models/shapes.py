"""Checks on the geometries that people draw or send."""

from django.contrib.gis.geos import GEOSGeometry
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from ierms_core.errors import Refusal

# A footprint that spans the date line has longitudes a little past 180 degrees.
FURTHEST_LONGITUDE = 181


def _in_degrees(shape: GEOSGeometry) -> bool:
    if shape.empty:
        return False
    west, south, east, north = shape.extent
    return max(-west, east) <= FURTHEST_LONGITUDE and max(-south, north) <= 90 and shape.valid


def check_position(position: GEOSGeometry) -> None:
    try:
        valid_position(position)
    except ValidationError as error:
        raise Refusal(error.messages[0]) from None


def valid_position(position: GEOSGeometry) -> None:
    if position.geom_type != "Point" or not _in_degrees(position):
        raise ValidationError(_("A position is a latitude and a longitude in degrees."))


def valid_footprint(footprint: GEOSGeometry) -> None:
    if footprint.geom_type not in ("Polygon", "MultiPolygon") or footprint.empty:
        raise ValidationError(_("A footprint is an area: draw a polygon."))
    if not footprint.valid:
        raise ValidationError(_("The outline crosses itself. Draw it again."))
    if not _in_degrees(footprint):
        raise ValidationError(_("The footprint must be in degrees of latitude and longitude."))
