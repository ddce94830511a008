"""The incident history's page."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.translation import gettext as _

from dispatch.models import VehicleType
from ierms_core.errors import Refusal
from ierms_core.models import City
from ierms_core.pages import actor_of, page
from ierms_core.roles import Role
from planning.charts import bar_chart
from planning.models import Building, PastIncident
from planning.services import history
from planning.services.history_summary import summary
from planning.services.survey import DEFAULT_CELL_METRES, DEFAULT_PERIODS

CLEARABLE = {"incidents": PastIncident, "buildings": Building}


@page(write_role=Role.PLANNER)
def history_page(request: HttpRequest, city: City) -> HttpResponse:
    if request.method == "POST":
        _act(request, city)
        return redirect("history", city.slug)
    found, calls = summary(city), _("Incidents")
    hours, days = list(range(24)), list(WEEKDAYS_ABBR.values())
    context = {
        "history": found,
        "by_hour": bar_chart(_("Incidents by hour of the day"), hours, {calls: found["by_hour"]}),
        "by_weekday": bar_chart(_("Incidents by weekday"), days, {calls: found["by_weekday"]}),
        "vehicle_types": VehicleType.objects.filter(city=city),
        "cell_metres": DEFAULT_CELL_METRES,
        "periods": DEFAULT_PERIODS,
    }
    return render(request, "planning/fleet/history.html", context)


def _act(request: HttpRequest, city: City) -> None:
    try:
        if model := CLEARABLE.get(request.POST.get("clear", "")):
            history.clear(actor_of(request), city, model)
            messages.success(request, _("Deleted."))
        else:
            pairs = zip(*map(request.POST.getlist, ("unit_type", "vehicle_type")), strict=False)
            history.map_unit_types(actor_of(request), city, dict(pairs))
            messages.success(request, _("The unit types are saved."))
    except Refusal as refusal:
        messages.error(request, str(refusal))


city_routes = [path("planning/history/", history_page, name="history")]
