import json
from typing import Any

from django.urls import path
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_field
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from dispatch.engine.policies import POLICIES, policy_named
from ierms_core.geometry import to_shapely
from ierms_core.models import City
from ierms_core.rest.fields import IdField
from ierms_core.rest.views import ApiView, CityApiView
from ierms_core.services.cities import create_city
from ierms_site.services.city_settings import delete_city, read_boundary, save_city


@extend_schema_field({"type": "object", "description": "GeoJSON polygons in WGS 84."})
class BoundaryField(serializers.Field[Any, Any, Any, Any]):
    def to_representation(self, value: Any) -> Any:
        return to_shapely(value).__geo_interface__

    def to_internal_value(self, data: Any) -> Any:
        return read_boundary(data if isinstance(data, str) else json.dumps(data))


class CitySerializer(serializers.ModelSerializer[City]):
    boundary = BoundaryField(required=False, allow_null=True)
    policy = serializers.CharField(required=False, help_text=", ".join(POLICIES))
    version = IdField(required=False, help_text="If given, a later change by others is a 409.")

    class Meta:
        model = City
        fields = "__all__"
        # The service checks that the name is free, and knows which city is being edited.
        extra_kwargs: dict[str, Any] = {"name": {"validators": []}}

    def validate_policy(self, name: str) -> str:
        return policy_named(name).name


class CitiesView(mixins.ListModelMixin, ApiView):
    queryset = City.objects.all()
    serializer_class = CitySerializer

    @extend_schema(operation_id="cities_list", tags=["cities"])
    def get(self, request: Request) -> Response:
        return self.list(request)

    @extend_schema(operation_id="cities_create", tags=["cities"], responses={201: CitySerializer})
    def post(self, request: Request) -> Response:
        values = self.validated(CitySerializer)
        values.pop("version", None)
        return Response(CitySerializer(create_city(self.actor, **values)).data, status=201)


@extend_schema(tags=["cities"])
class CityView(CityApiView):
    """A city's settings. A new `water_unit` converts every stored capacity and demand."""

    serializer_class = CitySerializer

    @extend_schema(operation_id="cities_retrieve")
    def get(self, request: Request, **path_values: Any) -> Response:
        return Response(CitySerializer(self.city).data)

    @extend_schema(operation_id="cities_partial_update")
    def patch(self, request: Request, **path_values: Any) -> Response:
        values = self.validated(CitySerializer, partial=True)
        version = values.pop("version", None)
        for name, value in values.items():
            setattr(self.city, name, value)
        return Response(CitySerializer(save_city(self.actor, self.city, version)).data)

    @extend_schema(
        operation_id="cities_destroy",
        parameters=[OpenApiParameter("confirm", str, required=True, description="Its name.")],
    )
    def delete(self, request: Request, **path_values: Any) -> Response:
        delete_city(self.actor, self.city, request.query_params.get("confirm", ""))
        return Response(status=204)


routes = [path("cities/", CitiesView.as_view(), name="cities")]
city_routes = [path("", CityView.as_view(), name="city")]
