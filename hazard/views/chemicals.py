"""The chemical library's pages. It is shared by all cities, and shown beside this one's stocks."""

from django.contrib import messages
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from hazard.forms.chemicals import CATEGORY_NAMES, ChemicalForm, LinkForm
from hazard.models import Chemical
from hazard.services import chemicals
from hazard.services.search import Search
from hazard.services.todo import in_stock
from hazard.views.paging import RECENT_CHANGES, page_of
from hazard.views.sites import chemical_names
from ierms_core.forms import refusals_shown_on
from ierms_core.models import City
from ierms_core.pages import actor_of, page
from ierms_core.roles import Role
from ierms_core.services import audit

LARGEST_STOCKS = 8


@page()
def chemical_list(request: HttpRequest, city: City) -> HttpResponse:
    text, show = request.GET.get("q", ""), request.GET.get("show", "")
    held = {chemical.pk: chemical for chemical in in_stock(city)}
    narrowed = {
        "held": Q(pk__in=held),
        "unrated": Q(health=None) | Q(flammability=None) | Q(instability=None),
        "unconfirmed": Q(pk__in=held, confirmed_at=None),
    }
    found = page_of(request, Search(text).chemicals().filter(narrowed.get(show, Q())))
    rows = [held.get(chemical.pk, chemical) for chemical in found]
    context = {"page_obj": found, "rows": rows, "q": text, "show": show}
    return render(request, "hazard/chemicals.html", context)


@page(write_role=Role.ADMIN)
def chemical_page(request: HttpRequest, city: City, pk: int) -> HttpResponse:
    """A POST links the chemical to a known one."""
    chemical = get_object_or_404(Chemical, pk=pk)
    form = LinkForm(request.POST or None)
    if form.is_valid():
        with refusals_shown_on(form):
            known = form.cleaned_data["known"]
            chemicals.link(actor_of(request), chemical, known)
            note = _("“%(name)s” now means %(known)s, also in later imports.")
            messages.success(request, note % {"name": chemical, "known": known})
            return redirect("chemical", city.slug, known.pk)
    stocks = chemical.stocks.filter(cluster__site__city=city, tonnes__gt=0).order_by("-tonnes")
    similar = (
        [] if chemical.library_key else chemicals.chemical_finder(chemical).suggest(chemical.name)
    )
    context = {
        "chemical": chemical,
        "categories": [(code, CATEGORY_NAMES[code]) for code in chemical.categories],
        "held": in_stock(city).filter(pk=pk).first(),
        "stocks": stocks.select_related("cluster__site")[:LARGEST_STOCKS],
        "form": form,
        "similar": [each for each in similar if each.rated],
        "chemical_names": chemical_names(),
        "entries": audit.history(chemical)[:RECENT_CHANGES],
    }
    return render(request, "hazard/chemical.html", context)


@page(Role.ADMIN)
def edit_chemical(request: HttpRequest, city: City, pk: int | None = None) -> HttpResponse:
    chemical = Chemical() if pk is None else get_object_or_404(Chemical, pk=pk)
    name, form = chemical.name, ChemicalForm(request.POST or None, instance=chemical)
    if form.is_valid():
        with refusals_shown_on(form):
            version, synonyms = form.cleaned_data["seen_version"], form.cleaned_data["synonyms"]
            chemicals.save(
                actor_of(request), chemical, version, synonyms, "confirm" in request.POST
            )
            return redirect("chemical", city.slug, chemical.pk)
    return render(request, "hazard/chemical_form.html", {"form": form, "name": name, "pk": pk})


@page(Role.ADMIN)
@require_POST
def delete_chemical(request: HttpRequest, city: City, pk: int) -> HttpResponse:
    chemical = get_object_or_404(Chemical, pk=pk)
    chemicals.delete(actor_of(request), chemical)
    messages.success(request, _("%(name)s was deleted.") % {"name": chemical})
    return redirect("chemicals", city.slug)


city_routes = [
    path("data/chemicals/", chemical_list, name="chemicals"),
    path("data/chemicals/new/", edit_chemical, name="chemical-add"),
    path("data/chemicals/<int:pk>/", chemical_page, name="chemical"),
    path("data/chemicals/<int:pk>/edit/", edit_chemical, name="chemical-edit"),
    path("data/chemicals/<int:pk>/delete/", delete_chemical, name="chemical-delete"),
]
