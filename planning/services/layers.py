"""The imported layers of demand points and candidate sites."""

from functools import lru_cache
from typing import Any

from django.db.models import Count, Min, QuerySet
from django.utils.translation import gettext as _

from ierms_core.errors import NotFound
from ierms_core.models import City, Topic
from ierms_core.roles import Actor, Role
from ierms_core.services import audit, changes
from planning.models import CandidateSite, DemandPoint
from planning.registry import digest

MODELS: dict[str, Any] = {"demand": DemandPoint, "candidates": CandidateSite}


def names(rows: QuerySet[Any]) -> list[str]:
    return list(rows.order_by("layer").values_list("layer", flat=True).distinct())


def demand_columns(city: City) -> dict[str, list[str]]:
    """Each layer's number columns, which every one of its rows holds."""
    layers = DemandPoint.objects.filter(city=city).values("layer").order_by("layer")
    firsts = DemandPoint.objects.filter(pk__in=layers.annotate(first=Min("id")).values("first"))
    return {layer: sorted(numbers) for layer, numbers in firsts.values_list("layer", "numbers")}


def demand_digest(city: City, layer: str) -> str:
    return _demand_digest(changes.stamp(city, Topic.PLANNING), city.pk, layer)


@lru_cache(maxsize=64)
def _demand_digest(_stamp: str, city_id: int, layer: str) -> str:
    """Kept until a layer changes, since every view of a plan asks, and layers can be large."""
    rows = DemandPoint.objects.filter(city_id=city_id, layer=layer)
    return digest(rows.values_list("name", "geometry", "numbers"))


def summaries(city: City) -> list[dict[str, Any]]:
    columns = demand_columns(city)
    return [
        {"kind": kind, "name": name, "rows": rows}
        | {"columns": columns.get(name, []) if kind == "demand" else []}
        for kind, model in MODELS.items()
        for name, rows in model.objects.filter(city=city)
        .order_by("layer")
        .values_list("layer")
        .annotate(Count("id"))
    ]


def delete_layer(actor: Actor, city: City, kind: str, name: str) -> None:
    """Plans made from it keep their snapshot, and say that it has changed."""
    actor.require(Role.PLANNER)
    with changes.writing(city):
        if (kind, name) not in [(one["kind"], one["name"]) for one in summaries(city)]:
            raise NotFound(_("There is no layer “%(name)s”.") % {"name": name})
        rows = MODELS[kind].objects.filter(city=city, layer=name)
        entry = audit.entry(actor, city, rows.first(), {"layer": name, "rows": rows.count()}, {})
        entry.label = name
        entry.save()
        rows.delete()
        changes.announce(actor, city, Topic.PLANNING, _("Layer %(name)s deleted") % {"name": name})
