"""One page adds, shows, edits and deletes each kind of fleet record."""

from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.utils.translation import gettext as _

from dispatch.forms import fleet as forms
from dispatch.models import Depot
from dispatch.services import fleet_records
from dispatch.views.fleet import depot_pins
from ierms_core.errors import Refusal
from ierms_core.forms import refusals_shown_on
from ierms_core.models import City
from ierms_core.pages import actor_of, page
from ierms_core.roles import Role
from ierms_core.services import audit


@dataclass(frozen=True)
class Editor:
    name: str
    folder: str
    form: type[forms.FleetForm]
    list_name: str
    city_field: str = "city"

    def record(self, city: City, pk: int | None) -> Any:
        model: Any = self.form._meta.model
        if pk is not None:
            return get_object_or_404(model, pk=pk, **{self.city_field: city})
        return model(city=city) if self.city_field == "city" else model()


EDITORS = (
    Editor("depot", "depots", forms.DepotForm, "fleet"),
    Editor("vehicle", "vehicles", forms.VehicleForm, "fleet"),
    Editor("vehicle-type", "types", forms.VehicleTypeForm, "vehicle-types"),
    Editor("travel-time", "times", forms.TravelTimeForm, "travel-times", "depot__city"),
)


@page(write_role=Role.ADMIN)
def edit(request: HttpRequest, city: City, editor: Editor, pk: int | None = None) -> HttpResponse:
    record, actor = editor.record(city, pk), actor_of(request)
    back = reverse(editor.list_name, args=[city.slug])
    context = {"record": record, "title": str(record) if pk else "", "back": back}
    if pk is None:
        actor.require(Role.ADMIN)
    if "delete" in request.POST:
        return _delete(request, record, back)
    form = editor.form(request.POST or None, instance=record, city=city)
    if form.is_valid():
        with refusals_shown_on(form):
            fleet_records.save(actor, record, form.cleaned_data["seen_version"])
            messages.success(request, _("%(name)s is saved.") % {"name": record})
            return redirect(request.path if "another" in request.POST else back)
    if isinstance(record, Depot):
        others = fleet_records.depots_with_counts(city).exclude(pk=record.pk)
        context["map"] = {"pins": depot_pins(city, others)}
    if pk:
        context["entries"] = audit.history(record.history_owner())[:20]
    context |= {"form": form, "kind": record._meta.verbose_name}
    return render(request, "fleet/record.html", context)


def _delete(request: HttpRequest, record: Any, back: str) -> HttpResponse:
    seen = request.POST.get("seen_version", "")
    try:
        fleet_records.delete(actor_of(request), record, int(seen[:10]) if seen.isdecimal() else 0)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect(request.path)
    messages.success(request, _("%(name)s is deleted.") % {"name": record})
    return redirect(back)


city_routes = [
    path(f"fleet/{editor.folder}/{tail}/", edit, {"editor": editor}, name=editor.name + suffix)
    for editor in EDITORS
    for tail, suffix in (("new", "-new"), ("<int:pk>", ""))
]
