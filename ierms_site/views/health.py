from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError
from django.http import HttpRequest, JsonResponse
from django.urls import path

from ierms_core.models import City


@login_not_required
def health(request: HttpRequest) -> JsonResponse:
    try:
        City.objects.exists()
    except DatabaseError:
        return JsonResponse({"status": "down", "down": ["database"]}, status=503)
    return JsonResponse({"status": "ok", "down": []})


routes = [path("healthz", health, name="health")]
