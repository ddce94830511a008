"""/healthz says whether fires can be handled, /readyz whether everything works."""

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, JsonResponse
from django.urls import path

from ierms_site import health


def _answer(down: list[str]) -> JsonResponse:
    return JsonResponse(
        {"status": "down" if down else "ok", "down": down}, status=503 if down else 200
    )


@login_not_required
def alive(request: HttpRequest) -> JsonResponse:
    return _answer(health.database_down())


@login_not_required
def ready(request: HttpRequest) -> JsonResponse:
    return _answer(health.database_down() + health.background_down())


routes = [path("healthz", alive, name="health"), path("readyz", ready, name="readiness")]
