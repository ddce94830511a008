"""What the inventory's routes share: records that are edited through a service, by version."""

from typing import Any

from django.contrib.gis.geos import GEOSGeometry
from django.urls import URLPattern, path
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import ViewSetMixin
from rest_framework_gis.fields import GeometryField

from hazard.services.search import Search
from ierms_core.errors import Refusal
from ierms_core.geometry import WGS84, to_shapely, to_stored
from ierms_core.models import AuditEntry, Record
from ierms_core.rest.fields import IdField
from ierms_core.rest.views import ApiView
from ierms_core.services import audit

SEARCH = OpenApiParameter("q", str, description="A name, a synonym, or a CAS or UN number.")


class ShapeField(GeometryField):
    """GeoJSON, of which heights are dropped."""

    def to_internal_value(self, value: Any) -> GEOSGeometry:
        shape = super().to_internal_value(value)
        if not shape or shape.srid not in (None, WGS84):
            raise serializers.ValidationError(_("Give a GeoJSON geometry in WGS 84."))
        return to_stored(to_shapely(shape))


class VersionSerializer(serializers.Serializer[Any]):
    version = IdField(required=False)


class RecordSerializer(serializers.ModelSerializer[Any]):
    version = IdField(required=False, help_text="To change a record, send the version last read.")

    def get_validators(self) -> list[Any]:
        """The services check uniqueness, under the city's lock."""
        return []


class HistorySerializer(serializers.ModelSerializer[AuditEntry]):
    class Meta:
        model = AuditEntry
        fields = ["at", "actor", "via", "action", "kind", "label", "before", "after"]
        ref_name = "InventoryHistory"


class RecordApi(ViewSetMixin, mixins.ListModelMixin, mixins.RetrieveModelMixin, ApiView):
    def write(self, record: Any, values: dict[str, Any], version: int | None) -> Record:
        """Save the new or stored record with these values."""
        raise NotImplementedError

    def remove(self, record: Any, version: int | None) -> None:
        raise NotImplementedError

    @property
    def search(self) -> Search:
        return Search(self.request.query_params.get("q", ""))

    def create(self, request: Request, **_path: Any) -> Response:
        values = self._checked(None)
        values.pop("version", None)
        record = self.write(self.get_queryset().model(), values, None)
        return Response(self.get_serializer(record).data, status.HTTP_201_CREATED)

    def partial_update(self, request: Request, **_path: Any) -> Response:
        record = self.get_object()
        values = self._checked(record)
        if (version := values.pop("version", None)) is None:
            raise Refusal(_("Send the version that you read, so that nobody's change is lost."))
        self.write(record, values, version)
        return Response(self.get_serializer(self.get_object()).data)

    @extend_schema(parameters=[VersionSerializer])
    def destroy(self, request: Request, **_path: Any) -> Response:
        seen = VersionSerializer(data=request.query_params)
        seen.is_valid(raise_exception=True)
        self.remove(self.get_object(), seen.validated_data.get("version"))
        return Response(status=status.HTTP_204_NO_CONTENT)

    def paged_history(self) -> Response:
        entries = self.paginate_queryset(audit.history(self.get_object()))
        return self.get_paginated_response(HistorySerializer(entries, many=True).data)

    def _checked(self, record: Record | None) -> dict[str, Any]:
        serializer: Any = self.get_serializer_class()
        return self.validated(serializer, instance=record, partial=bool(record))

    @classmethod
    def routes(cls, plural: str, singular: str, **actions: str) -> list[URLPattern]:
        """The list, the record, and a route below the record for each `action=method`."""
        one: Any = {"get": "retrieve", "patch": "partial_update", "delete": "destroy"}
        return [
            path(f"{plural}/", cls.as_view({"get": "list", "post": "create"}), name=plural),
            path(f"{plural}/<int:pk>/", cls.as_view(one), name=singular),
            *(
                path(f"{plural}/<int:pk>/{do}/", cls.as_view({method: do}), name=f"{singular}-{do}")
                for do, method in actions.items()
            ),
        ]


def filled(record: Any, values: dict[str, Any]) -> Any:
    for name, value in values.items():
        setattr(record, name, value)
    return record
