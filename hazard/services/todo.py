"""The chemicals and sites of a city that need an admin's attention."""

from dataclasses import dataclass

from django.db.models import Count, Q, QuerySet, Sum

from hazard.models import Chemical, Site
from hazard.models.chemical import RATINGS
from ierms_core.models import City


@dataclass(frozen=True)
class ToDo:
    """Each chemical is in one list only, the most urgent, and the largest stocks come first."""

    unrated: list[Chemical]
    no_thresholds: list[Chemical]
    unconfirmed: list[Chemical]


def in_stock(city: City) -> QuerySet[Chemical]:
    """With `site_count`, `total_tonnes`, and `unrated_stocks` that own ratings do not cover."""
    missing = Q()
    for name in RATINGS:
        missing |= Q(**{name: None, f"stocks__{name}": None})
    held = Chemical.objects.filter(stocks__cluster__site__city=city, stocks__tonnes__gt=0)
    return held.annotate(
        site_count=Count("stocks__cluster__site", distinct=True),
        total_tonnes=Sum("stocks__tonnes"),
        unrated_stocks=Count("stocks", filter=missing),
    ).order_by("-total_tonnes", "name")


def sites_without_inventory(city: City) -> QuerySet[Site]:
    """With no stock, nothing but the missing inventory makes an index a lower bound."""
    return city.sites.filter(lower_bound=True, tonnes=0).only("city", "name")


def chemicals_to_do(city: City) -> ToDo:
    to_do = ToDo([], [], [])
    for chemical in in_stock(city):
        if vars(chemical)["unrated_stocks"]:
            to_do.unrated.append(chemical)
        elif chemical.substance.thresholds is None:
            to_do.no_thresholds.append(chemical)
        elif not chemical.confirmed:
            to_do.unconfirmed.append(chemical)
    return to_do
