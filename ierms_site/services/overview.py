"""What a city's data still lacks: the checklist of a new city, and the to-do list."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from dispatch.models import TravelTime
from hazard.models import Stock
from ierms_core.models import City
from roads.services.access import Unreached, unreached_places
from roads.services.studies import roads_digest


@dataclass(frozen=True)
class Step:
    key: str  # Also the kind of import that fills it.
    title: str
    purpose: str
    done: bool
    count: int | None
    page: str


def checklist(city: City) -> list[Step]:
    stocks = Stock.objects.filter(cluster__site__city=city)
    counted = [
        (
            "sites",
            _("Sites"),
            _("Plants and plots, with their positions."),
            city.sites.count(),
            "sites",
        ),
        ("inventory", _("Inventory"), _("The chemicals at each site."), stocks.count(), "sites"),
        ("depots", _("Depots"), _("Where the vehicles stand."), city.depots.count(), "fleet"),
        (
            "fleet",
            _("Fleet"),
            _("Vehicles, by type and call sign."),
            city.vehicles.count(),
            "fleet",
        ),
    ]
    steps = [
        Step(key, title, purpose, count > 0, count, page)
        for key, title, purpose, count, page in counted
    ]
    timed = bool(roads_digest(city)) or TravelTime.objects.filter(depot__city=city).exists()
    purpose = _("Or a travel-time table. With neither, times are straight-line estimates.")
    return [*steps, Step("roads", _("Roads"), purpose, timed, None, "roads")]


def unreached_sites(city: City) -> list[Unreached] | None:
    """Sites with no road, closures aside, and no time in the table. None with no roads loaded."""
    if not roads_digest(city):
        return None
    timed = set(TravelTime.objects.filter(depot__city=city).values_list("site", flat=True))
    found = unreached_places(city)
    return [one for one in found if one.place.kind == "site" and one.place.id not in timed]
