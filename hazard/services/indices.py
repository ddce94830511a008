"""Keeps the figures on each Site row in step with its stocks, for maps and lists."""

import math
from collections.abc import Iterable
from typing import Any

from django.db import connection, transaction
from django.db.models import ManyToOneRel, Q
from django.utils.translation import gettext as _

from hazard.engine import site as engine
from hazard.engine.comah import site_comah
from hazard.engine.index import standing_index
from hazard.engine.warnings import site_warnings
from hazard.models import Chemical, Site
from hazard.services.loading import load_sites
from ierms_core.models import City, Topic
from ierms_core.roles import Actor
from ierms_core.services import changes

BATCH = 900


def refresh_sites(site_ids: Iterable[int]) -> None:
    """Call it inside any write to sites, clusters or stocks. It changes no record's version."""
    ids = sorted(set(site_ids))
    with transaction.atomic():
        for start in range(0, len(ids), BATCH):
            sites = load_sites(Site.objects.filter(pk__in=ids[start : start + BATCH]))
            _store({pk: derived_figures(site) for pk, site in sites.items()})


def refresh_holders(actor: Actor, chemical_ids: Iterable[int]) -> None:
    """After a change to chemicals: renew the sites that hold them, and tell their cities."""
    ids = list(chemical_ids)
    if not ids:
        return
    holders = Site.objects.filter(clusters__stocks__chemical_id__in=ids)
    concerned = Q(pk__in=holders.values("city_id"))
    for model, field in later_references():
        concerned |= Q(pk__in=model.objects.filter(**{f"{field}__in": ids}).values("city_id"))
    # Any city may be storing its first stock of a chemical, which shows only once it has finished.
    with changes.writing_everywhere():
        for city in City.objects.filter(concerned).order_by("pk"):
            refresh_sites(holders.filter(city=city).values_list("pk", flat=True))
            changes.announce(actor, city, Topic.INVENTORY, _("A chemical was changed"))


def later_references() -> list[tuple[Any, str]]:
    """Other apps' records of a city that name a chemical, such as a tanker's fire."""
    relations = Chemical._meta.get_fields(include_hidden=True)
    return [
        (relation.related_model, relation.field.name)
        for relation in relations
        if isinstance(relation, ManyToOneRel) and hasattr(relation.related_model, "city_id")
    ]


def derived_figures(site: engine.Site) -> dict[str, Any]:
    index, comah = standing_index(site), site_comah(site)
    counted = any(cluster.headcount is not None for cluster in site.clusters)
    return {
        "lhi": index.lhi,
        "lower_bound": index.lower_bound,
        "tonnes": math.fsum(stock.tonnes for each in site.clusters for stock in each.stocks),
        "people": site.people if counted else None,
        "people_known": site.people_known,
        "unrated": list(index.unrated),
        "warnings": [[each.kind, list(each.chemicals)] for each in site_warnings(index)],
        "comah": comah.tier.value,
        "comah_lower_bound": comah.lower_bound,
        **dict(zip(("west", "south", "east", "north"), site.footprint.bounds, strict=True)),
    }


def _store(figures: dict[int, dict[str, Any]]) -> None:
    """One prepared statement: bulk_update spends far longer building its CASE expressions."""
    if not figures:
        return
    names = next(iter(figures.values()))
    fields = [field for field in Site._meta.concrete_fields if field.name in names]
    columns = ", ".join(f"{connection.ops.quote_name(field.name)} = %s" for field in fields)
    with connection.cursor() as cursor:
        rows = [
            [*(field.get_db_prep_save(values[field.name], cursor.db) for field in fields), pk]
            for pk, values in figures.items()
        ]
        cursor.executemany(f"UPDATE {Site._meta.db_table} SET {columns} WHERE id = %s", rows)
