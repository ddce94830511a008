"""A new city, and a city's settings, boundary, wind feed and deletion."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.translation import gettext as _

from hazard.services import wind_feed
from hazard.services.wind import current_wind
from ierms_core.forms import RecordForm, refusals_shown_on
from ierms_core.models import City
from ierms_core.pages import actor_of, page
from ierms_core.roles import Role
from ierms_core.services import audit
from ierms_core.services.cities import create_city
from ierms_site.forms import cities as forms
from ierms_site.services.city_settings import delete_city, save_city


@page(Role.ADMIN)
def new_city(request: HttpRequest) -> HttpResponse:
    form = forms.NewCityForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            values = {name: form.cleaned_data[name] for name in form.Meta.fields}
            return redirect("data", create_city(actor_of(request), **values).slug)
    return render(request, "data/city_new.html", {"form": form})


def _saved(request: HttpRequest, form: RecordForm, save: Callable[..., Any]) -> bool:
    if form.is_valid():
        with refusals_shown_on(form):
            save(actor_of(request), form.instance, form.cleaned_data["seen_version"])
            messages.success(request, _("Saved."))
            return True
    return False


@page(Role.ADMIN)
def settings(request: HttpRequest, city: City) -> HttpResponse:
    # The form works on a copy, so that a refused name or time zone never reaches the top bar.
    form = forms.CityForm(request.POST or None, instance=City.objects.get(pk=city.pk))
    if _saved(request, form, save_city):
        return redirect(request.path)
    context = {"form": form, "entries": audit.history(city)[:10]}
    return render(request, "data/city_settings.html", context)


@page(Role.ADMIN)
def boundary(request: HttpRequest, city: City) -> HttpResponse:
    form = forms.BoundaryForm(request.POST or None, instance=city)
    if _saved(request, form, save_city):
        return redirect(request.path)
    return render(request, "data/city_boundary.html", {"form": form})


@page(Role.ADMIN)
def feed(request: HttpRequest, city: City) -> HttpResponse:
    form = forms.WindFeedForm(request.POST or None, instance=wind_feed.feed_of(city))
    if _saved(request, form, wind_feed.save_feed):
        if form.instance.enabled:
            wind_feed.check_now(actor_of(request), city)
        return redirect(request.path)
    context = {
        "form": form,
        "feed": wind_feed.feed_of(city),
        "wind": current_wind(city),
        "readings": city.wind_readings.all()[:12],
    }
    return render(request, "data/wind_feed.html", context)


@page(Role.ADMIN)
def delete(request: HttpRequest, city: City) -> HttpResponse:
    form = forms.DeleteCityForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            delete_city(actor_of(request), city, form.cleaned_data["typed_name"])
            messages.success(request, _("%(name)s is deleted.") % {"name": city})
            remaining = City.objects.first()
            return redirect("data", remaining.slug) if remaining else redirect("home")
    return render(request, "data/city_delete.html", {"form": form})


routes = [path("cities/new/", new_city, name="city-new")]
city_routes = [
    path("data/settings/", settings, name="city-settings"),
    path("data/settings/boundary/", boundary, name="city-boundary"),
    path("data/settings/wind/", feed, name="wind-feed"),
    path("data/settings/delete/", delete, name="city-delete"),
]
