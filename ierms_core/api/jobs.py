from typing import Any

from django.urls import path
from rest_framework import serializers
from rest_framework.mixins import RetrieveModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from ierms_core.models import Job
from ierms_core.rest.views import ApiView


class JobSerializer(serializers.ModelSerializer[Job]):
    class Meta:
        model = Job
        fields = ["id", "kind", "state", "progress", "message", "result", "created_at"]


class JobView(RetrieveModelMixin, ApiView):
    """The state and progress of background work."""

    queryset = Job.objects.all()
    serializer_class = JobSerializer

    def get(self, request: Request, **path_values: Any) -> Response:
        return self.retrieve(request)


routes = [path("jobs/<int:pk>/", JobView.as_view(), name="job")]
