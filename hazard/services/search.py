"""Searching sites, chemicals and stocks by what people type."""

import re
from collections import defaultdict

from django.db.models import Q, QuerySet

from hazard.engine.matching import clean_cas, name_key
from hazard.models import Chemical, ChemicalName, Site, Stock
from hazard.services.chemicals import chemical_finder
from ierms_core.models import City

_UN_NUMBER = re.compile(r"(?:UN)?[\s-]*([0-9]{4})", re.IGNORECASE)


def _cleaned(text: str) -> str:
    return text.replace("\0", "").strip()[:250]


def find_chemicals(text: str) -> QuerySet[Chemical]:
    """By CAS or UN number, else every chemical with the text in its name or a synonym."""
    text = _cleaned(text)
    if found := _UN_NUMBER.fullmatch(text):
        return Chemical.objects.filter(un_number=found[1])
    if number := clean_cas(text):
        listed = Q(other_cas__regex=f"(^| ){number}( |$)")
        return Chemical.objects.filter(Q(cas=number) | listed)
    if not (key := name_key(text)):
        return Chemical.objects.all()
    names = defaultdict(list)
    for rows in (
        Chemical.objects.values_list("pk", "name"),
        ChemicalName.objects.values_list("chemical_id", "name"),
    ):
        for pk, name in rows:
            names[pk].append(name_key(name))
    ids = [pk for pk, keys in names.items() if any(key in each for each in keys)]
    meant = chemical_finder().match(text)
    return Chemical.objects.filter(pk__in=[*ids, *([meant.pk] if meant else [])])


def meant_chemicals(text: str) -> QuerySet[Chemical]:
    """The one chemical that the text names, so "ethane" does not add up methane; else a search."""
    text = _cleaned(text)
    meant = None if clean_cas(text) else chemical_finder().match(text)
    return Chemical.objects.filter(pk=meant.pk) if meant else find_chemicals(text)


def find_stocks(city: City, text: str) -> QuerySet[Stock]:
    """Where a chemical is, largest stock first."""
    stocks = Stock.objects.filter(cluster__site__city=city, tonnes__gt=0)
    if _cleaned(text):
        stocks = stocks.filter(chemical__in=meant_chemicals(text))
    return stocks.order_by("-tonnes", "pk")


def find_holders(city: City, text: str) -> QuerySet[Site]:
    return city.sites.filter(pk__in=find_stocks(city, text).order_by().values("cluster__site_id"))


def find_sites(city: City, text: str) -> QuerySet[Site]:
    """By name, id or description, or by a chemical that the site holds."""
    if not (text := _cleaned(text)):
        return city.sites.all()
    named = Q(name__icontains=text) | Q(reference__iexact=text) | Q(description__icontains=text)
    return city.sites.filter(named) | find_holders(city, text)


def related_in_stock(city: City, text: str, shown: set[int]) -> QuerySet[Chemical]:
    """Other chemicals that the searcher may mean too, such as ammonia solution for ammonia."""
    similar = [chemical.pk for chemical in chemical_finder().suggest(_cleaned(text))]
    named = find_chemicals(text) | Chemical.objects.filter(pk__in=[] if shown else similar)
    held = named.filter(stocks__cluster__site__city=city, stocks__tonnes__gt=0)
    return held.exclude(pk__in=shown).distinct()
