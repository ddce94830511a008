from django.http import HttpResponse
from django.urls import path
from rest_framework.request import Request
from rest_framework.views import APIView


class MetricsView(APIView):
    """An API view, so that Prometheus can log in with a viewer's token."""

    schema = None

    def get(self, request: Request) -> HttpResponse:
        from prometheus_client import generate_latest

        from ierms_site.metrics import JobCollector

        text = generate_latest(JobCollector())
        return HttpResponse(text, content_type="text/plain; version=0.0.4; charset=utf-8")


routes = [path("metrics", MetricsView.as_view(), name="metrics")]
