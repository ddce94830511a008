"""The incident history, its grid, its unit types and the buildings."""

from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from ierms_core.rest.views import CityApiView
from ierms_core.roles import Role
from planning.engine.forecast.periods import period_labels
from planning.models import Building, PastIncident
from planning.services import history, survey
from planning.services.history_summary import summary


class UnitTypeSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    sent = serializers.IntegerField()
    vehicle_type = serializers.CharField(help_text="Empty where the unit type is left out")


class HistorySerializer(serializers.Serializer[Any]):
    incidents = serializers.IntegerField(help_text="Those in the city, its own included")
    own_incidents = serializers.IntegerField()
    generated = serializers.IntegerField()
    outside = serializers.IntegerField()
    buildings = serializers.IntegerField()
    first_day = serializers.DateField(allow_null=True)
    last_day = serializers.DateField(allow_null=True)
    by_hour = serializers.ListField(child=serializers.IntegerField())
    by_weekday = serializers.ListField(child=serializers.IntegerField(), help_text="From Monday")
    unit_types = UnitTypeSerializer(many=True)
    obstacle = serializers.CharField(help_text="Why no forecast can be made; empty if one can")
    notes = serializers.ListField(child=serializers.CharField())


class UnitMappingSerializer(serializers.Serializer[Any]):
    unit_types = serializers.DictField(
        child=serializers.CharField(allow_blank=True),
        help_text="The vehicle type that each unit type counts as; empty to leave it out",
    )


class GridQuerySerializer(serializers.Serializer[Any]):
    cell_metres = serializers.IntegerField(
        min_value=100, max_value=5000, default=survey.DEFAULT_CELL_METRES
    )
    periods = serializers.CharField(max_length=100, default=survey.DEFAULT_PERIODS)


class HistoryGridSerializer(serializers.Serializer[Any]):
    type = serializers.CharField()
    periods = serializers.ListField(child=serializers.CharField())
    features = serializers.ListField(child=serializers.DictField())


class HistoryView(CityApiView):
    write_role = Role.PLANNER
    serializer_class = HistorySerializer

    def get(self, request: Request, **path_values: Any) -> Response:
        """Counts by hour and weekday, the unit types, and whether a forecast can be made."""
        return Response(HistorySerializer(summary(self.city)).data)

    @extend_schema(request=UnitMappingSerializer)
    def patch(self, request: Request, **path_values: Any) -> Response:
        """Map unit types to vehicle types. Those not named stay as they are."""
        mapping = self.validated(UnitMappingSerializer)["unit_types"]
        history.map_unit_types(self.actor, self.city, mapping)
        return self.get(request)

    def delete(self, request: Request, **path_values: Any) -> Response:
        """Delete every imported incident."""
        history.clear(self.actor, self.city, PastIncident)
        return Response(status=204)


class HistoryGridView(CityApiView):
    @extend_schema(parameters=[GridQuerySerializer], responses=HistoryGridSerializer)
    def get(self, request: Request, **path_values: Any) -> Response:
        """GeoJSON cells with their density per period, compactness, land use and height class."""
        asked = self.validated(GridQuerySerializer)
        starts = survey.parse_periods(asked["periods"])
        grid = survey.Survey(history.load_history(self.city), asked["cell_metres"])
        cells = {"type": "FeatureCollection", "features": grid.cell_features(starts)}
        return Response({**cells, "periods": period_labels(starts)})


class BuildingsView(CityApiView):
    write_role = Role.PLANNER

    @extend_schema(responses={204: None})
    def delete(self, request: Request, **path_values: Any) -> Response:
        """Delete every building."""
        history.clear(self.actor, self.city, Building)
        return Response(status=204)


city_routes = [
    path("history/", HistoryView.as_view(), name="history"),
    path("history/grid/", HistoryGridView.as_view(), name="history-grid"),
    path("history/buildings/", BuildingsView.as_view(), name="history-buildings"),
]
