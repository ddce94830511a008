"""The Fleet section's lists."""

from typing import Any

from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path, reverse

from dispatch.models import TravelTime
from dispatch.services.fleet_records import depots_with_counts
from ierms_core.listing import table_page
from ierms_core.models import City
from ierms_core.pages import page


def depot_pins(city: City, depots: Any) -> list[dict[str, Any]]:
    return [
        {
            "id": depot.pk,
            "name": depot.name,
            "at": depot.location.coords,
            "vehicles": depot.total,
            "mutual_aid": depot.mutual_aid,
            "page": reverse("depot", args=[city.slug, depot.pk]),
        }
        for depot in depots
    ]


@page()
def fleet(request: HttpRequest, city: City) -> HttpResponse:
    columns = {
        "name": "name",
        "type": "vehicle_type__name",
        "water": "vehicle_type__capacity",
        "depot": "depot__name",
        "status": "status",
    }
    vehicles = city.vehicles.select_related("depot", "vehicle_type", "moved_up_to")
    depots = list(depots_with_counts(city))
    context = {
        **table_page(request, vehicles, columns, ["name", "vehicle_type__name", "depot__name"]),
        "depots": depots,
        "pins": depot_pins(city, depots),
        "has_types": city.vehicle_types.exists(),
    }
    return render(request, "fleet/vehicles.html", context)


@page()
def vehicle_types(request: HttpRequest, city: City) -> HttpResponse:
    types = city.vehicle_types.annotate(total=Count("vehicles")).order_by("name")
    return render(request, "fleet/types.html", {"types": types})


@page()
def travel_times(request: HttpRequest, city: City) -> HttpResponse:
    rows = TravelTime.objects.filter(depot__city=city).select_related("depot", "site")
    columns = {"site": "site__name", "depot": "depot__name", "minutes": "minutes"}
    context = table_page(request, rows, columns, ["site__name", "depot__name"])
    return render(request, "fleet/times.html", context)


city_routes = [
    path("fleet/", fleet, name="fleet"),
    path("fleet/types/", vehicle_types, name="vehicle-types"),
    path("fleet/times/", travel_times, name="travel-times"),
]
