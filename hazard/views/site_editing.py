"""Pages that change sites, clusters and stocks."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from hazard.forms.sites import (
    ClusterForm,
    HeadcountForm,
    NewStockForm,
    SiteForm,
    StockForm,
    TonnesForm,
)
from hazard.models import Cluster, Site, Stock
from hazard.services import sites
from hazard.services.layers import site_shapes
from hazard.views.sites import site_context
from ierms_core.errors import NotFound, Refusal
from ierms_core.forms import refusals_shown_on
from ierms_core.models import City
from ierms_core.pages import actor_of, page
from ierms_core.roles import Role


def _cluster(city: City, pk: int) -> Cluster:
    return _still_there(Cluster.objects.filter(site__city=city, pk=pk).first())


def _stock(city: City, pk: int) -> Stock:
    return _still_there(Stock.objects.filter(cluster__site__city=city, pk=pk).first())


def _still_there(record: Any) -> Any:
    if record is None:
        raise NotFound(_("Someone else has removed this. Reload the site's page."))
    return record


def _edit(request: HttpRequest, form: Any, site: Site, template: str) -> HttpResponse:
    """Save or delete the form's record, or else show the form with what went wrong."""
    context = {"form": form, "site": site, "shapes": site_shapes(site), "name": str(form.instance)}
    if form.is_bound:
        form.full_clean()
        with refusals_shown_on(form):
            if "delete" in request.POST and form.instance.pk:
                return _delete(request, form, site)
            if form.is_valid():
                saved = _save(request, form)
                return redirect("site", site.city.slug, saved.history_owner().pk)
    return render(request, template, context)


def _save(request: HttpRequest, form: Any) -> Any:
    record = form.instance if isinstance(form, StockForm) else form.record()
    if isinstance(record, Site) and record.pk is None:
        return sites.save_site(actor_of(request), record, None, form.cleaned_data["headcount"])
    return sites.save(actor_of(request), record, form.cleaned_data["seen_version"])


def _delete(request: HttpRequest, form: Any, site: Site) -> HttpResponse:
    record = get_object_or_404(type(form.instance), pk=form.instance.pk)
    sites.delete(actor_of(request), record, form.cleaned_data.get("seen_version"))
    messages.success(request, _("%(name)s was deleted.") % {"name": record})
    if isinstance(record, Site):
        return redirect("sites", site.city.slug)
    return redirect("site", site.city.slug, site.pk)


@page(Role.ADMIN)
def edit_site(request: HttpRequest, city: City, pk: int | None = None) -> HttpResponse:
    site = Site(city=city) if pk is None else get_object_or_404(city.sites, pk=pk)
    form = SiteForm(request.POST or None, instance=site)
    return _edit(request, form, site, "hazard/site_form.html")


@page(Role.ADMIN)
def add_cluster(request: HttpRequest, city: City, pk: int) -> HttpResponse:
    site = get_object_or_404(city.sites, pk=pk)
    form = ClusterForm(request.POST or None, instance=Cluster(site=site))
    return _edit(request, form, site, "hazard/cluster_form.html")


@page(Role.ADMIN)
def edit_cluster(request: HttpRequest, city: City, pk: int) -> HttpResponse:
    form = ClusterForm(request.POST or None, instance=_cluster(city, pk))
    return _edit(request, form, form.instance.site, "hazard/cluster_form.html")


@page(Role.ADMIN)
def edit_stock(request: HttpRequest, city: City, pk: int) -> HttpResponse:
    form = StockForm(request.POST or None, instance=_stock(city, pk))
    return _edit(request, form, form.instance.cluster.site, "hazard/stock_form.html")


@page(Role.ADMIN)
@require_POST
def split_site(request: HttpRequest, city: City, pk: int) -> HttpResponse:
    sites.split(actor_of(request), get_object_or_404(city.sites, pk=pk))
    note = _("The stocks and the headcount are in the first cell. Move them to where they are.")
    messages.success(request, note)
    return redirect("site", city.slug, pk)


def _checked(form: forms.BaseForm) -> dict[str, Any]:
    if not form.is_valid():
        raise Refusal(" ".join(str(error) for errors in form.errors.values() for error in errors))
    return form.cleaned_data


def _renewed(request: HttpRequest, saved: Any, template: str) -> HttpResponse:
    site = get_object_or_404(saved.owning_city().sites, pk=saved.history_owner().pk)
    if "HX-Request" not in request.headers:
        return redirect("site", site.city.slug, site.pk)
    return render(request, template, site_context(site) | {"saved": saved})


def _save_in_place(request: HttpRequest, form: Any) -> HttpResponse:
    version = _checked(form)["seen_version"]
    saved = sites.save(actor_of(request), form.instance, version)
    return _renewed(request, saved, "hazard/site_figures.html")


@page(Role.ADMIN)
@require_POST
def set_tonnes(request: HttpRequest, city: City, pk: int) -> HttpResponse:
    return _save_in_place(request, TonnesForm(request.POST, instance=_stock(city, pk)))


@page(Role.ADMIN)
@require_POST
def set_headcount(request: HttpRequest, city: City, pk: int) -> HttpResponse:
    return _save_in_place(request, HeadcountForm(request.POST, instance=_cluster(city, pk)))


@page(Role.ADMIN)
@require_POST
def add_stock(request: HttpRequest, city: City, pk: int) -> HttpResponse:
    stock = Stock(cluster=_cluster(city, pk), **_checked(NewStockForm(request.POST)))
    return _renewed(request, sites.save(actor_of(request), stock), "hazard/site_added.html")


city_routes = [
    path("sites/new/", edit_site, name="site-add"),
    path("sites/<int:pk>/edit/", edit_site, name="site-edit"),
    path("sites/<int:pk>/split/", split_site, name="site-split"),
    path("sites/<int:pk>/clusters/new/", add_cluster, name="cluster-add"),
    path("sites/clusters/<int:pk>/", edit_cluster, name="cluster-edit"),
    path("sites/clusters/<int:pk>/headcount/", set_headcount, name="cluster-headcount"),
    path("sites/clusters/<int:pk>/stocks/", add_stock, name="stock-add"),
    path("sites/stocks/<int:pk>/", edit_stock, name="stock-edit"),
    path("sites/stocks/<int:pk>/tonnes/", set_tonnes, name="stock-tonnes"),
]
