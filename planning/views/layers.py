from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path

from ierms_core.models import City
from ierms_core.pages import actor_of, page
from ierms_core.roles import Role
from planning.services import layers


@page(write_role=Role.PLANNER)
def layer_list(request: HttpRequest, city: City) -> HttpResponse:
    if request.method == "POST":
        kind, name = request.POST.get("kind", ""), request.POST.get("name", "")
        layers.delete_layer(actor_of(request), city, kind, name)
        return redirect("planning-layers", city.slug)
    return render(request, "planning/layers.html", {"layers": layers.summaries(city)})


city_routes = [path("planning/layers/", layer_list, name="planning-layers")]
