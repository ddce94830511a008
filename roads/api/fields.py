"""Values that several of the roads' routes take."""

import json
from datetime import datetime, tzinfo
from typing import Any

import shapely
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from ierms_core.errors import Refusal
from ierms_core.geometry import to_shapely
from roads.engine.geo import read_position


class PositionField(serializers.CharField):
    """Takes LAT,LON and gives (lon, lat)."""

    def __init__(self, **options: Any) -> None:
        super().__init__(help_text="Latitude and longitude, such as 25.91,51.55", **options)

    def run_validation(self, data: Any = serializers.empty) -> Any:
        try:
            return read_position(super().run_validation(data))
        except Refusal as refusal:
            raise serializers.ValidationError(str(refusal)) from None


class CityTimeField(serializers.DateTimeField):
    """A time with no offset is on the city's clocks."""

    def default_timezone(self) -> tzinfo:
        return self.context["view"].city.zone

    def enforce_timezone(self, value: datetime) -> datetime:
        if not 1970 <= value.year < 3000:
            self.fail("overflow")
        return super().enforce_timezone(value)


@extend_schema_field(OpenApiTypes.OBJECT)
class ShapeField(serializers.Field):
    """A GeoJSON geometry in; Shapely's out."""

    def to_internal_value(self, data: Any) -> shapely.Geometry:
        try:
            return shapely.from_geojson(json.dumps(data))
        except (shapely.errors.ShapelyError, TypeError, ValueError):
            raise serializers.ValidationError(_("Give a GeoJSON geometry.")) from None

    def to_representation(self, value: Any) -> Any:
        return to_shapely(value).__geo_interface__
