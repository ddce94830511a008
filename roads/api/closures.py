from functools import cached_property
from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from ierms_core.rest.views import CityApiView
from ierms_core.roles import Role
from roads.api.fields import CityTimeField, ShapeField
from roads.models import Closure
from roads.services import closures
from roads.services.access import cut_off_by
from roads.services.networks import router_for


class ClosureSerializer(serializers.ModelSerializer):
    geometry = ShapeField(help_text="A GeoJSON point on a road, line or area.")
    ends_at = CityTimeField(required=False, allow_null=True)
    closed_at = CityTimeField(read_only=True)
    reopened_at = CityTimeField(read_only=True, allow_null=True)
    closed_roads = serializers.SerializerMethodField()

    class Meta:
        model = Closure
        read_only_fields = ["name"]
        fields = [
            *("id", "version", "name", "reason", "geometry", "closed_roads"),
            *("closed_at", "closed_by", "ends_at", "reopened_at"),
        ]

    @cached_property
    def _router(self) -> Any:
        return router_for(self.context["view"].city)

    def get_closed_roads(self, closure: Closure) -> dict | None:
        return closures.closed_roads(self._router, closure)


class NewClosureSerializer(ClosureSerializer):
    cut_off = serializers.SerializerMethodField(help_text="The places that it leaves with no road.")

    class Meta(ClosureSerializer.Meta):
        fields = [*ClosureSerializer.Meta.fields, "cut_off"]

    def get_cut_off(self, closure: Closure) -> list[str]:
        return [place.name for place in cut_off_by(closure)]


class ClosureChangeSerializer(serializers.Serializer):
    reason = serializers.CharField(required=False, allow_blank=True, max_length=200)
    ends_at = CityTimeField(required=False, allow_null=True)
    version = serializers.IntegerField(required=False, help_text="409 if it has changed since.")


class ClosuresBase(CityApiView):
    write_role = Role.COORDINATOR
    queryset = Closure.objects.all()
    serializer_class = ClosureSerializer


class ClosuresView(mixins.ListModelMixin, ClosuresBase):
    def filter_queryset(self, queryset: Any) -> Any:
        return closures.in_force(self.city)

    def get(self, request: Request, **path_values: Any) -> Response:
        """The closures in force."""
        return self.list(request)

    @extend_schema(responses={201: NewClosureSerializer})
    def post(self, request: Request, **path_values: Any) -> Response:
        """Close a road at a point, or every road under a line or an area."""
        values = self.validated(ClosureSerializer)
        closure = closures.close_road(self.actor, self.city, values.pop("geometry"), **values)
        context = self.get_serializer_context()
        return Response(NewClosureSerializer(closure, context=context).data, status=201)


class ClosureView(mixins.RetrieveModelMixin, ClosuresBase):
    def get(self, request: Request, **path_values: Any) -> Response:
        return self.retrieve(request)

    @extend_schema(request=ClosureChangeSerializer)
    def patch(self, request: Request, **path_values: Any) -> Response:
        """Change the reason or the end time."""
        closure = self.get_object()
        values = {"reason": closure.reason, "ends_at": closure.ends_at}
        closures.amend(self.actor, closure, **values | self.validated(ClosureChangeSerializer))
        return Response(self.get_serializer(closure).data)


class ReopenView(ClosuresBase):
    @extend_schema(request=None)
    def post(self, request: Request, **path_values: Any) -> Response:
        """Reopen the road. Doing so again changes nothing."""
        return Response(self.get_serializer(closures.reopen(self.actor, self.get_object())).data)


city_routes = [
    path("closures/", ClosuresView.as_view(), name="closures"),
    path("closures/<int:pk>/", ClosureView.as_view(), name="closure"),
    path("closures/<int:pk>/reopen/", ReopenView.as_view(), name="closure-reopen"),
]
