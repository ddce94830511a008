"""Reading the audit trail: what an actor may see, and the filters of the page and the API."""

from datetime import date
from typing import Any

import django_filters as filters
from django import forms
from django.apps import apps
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import Q, QuerySet
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from ierms_core.models import AuditEntry, City
from ierms_core.roles import Actor, Role

SHARED_KINDS = ("hazard.chemical", "hazard.chemicalname")
# A feed's address may hold a key.
ADMIN_ONLY_KINDS = ("hazard.windfeed",)


def visible_entries(actor: Actor, city: City) -> QuerySet[AuditEntry]:
    """The city's entries and those of no city. Of these, only admins see more than chemicals."""
    actor.require(Role.VIEWER)
    if actor.has(Role.ADMIN):
        return AuditEntry.objects.filter(Q(city=city) | Q(city=None))
    entries = AuditEntry.objects.filter(Q(city=city) | Q(city=None, kind__in=SHARED_KINDS))
    return entries.exclude(kind__in=ADMIN_ONLY_KINDS)


def kind_name(kind: str) -> str:
    try:
        return capfirst(str(apps.get_model(kind)._meta.verbose_name))
    except (LookupError, ValueError):
        return kind


def _day(label: Any, lookup: str) -> filters.DateFilter:
    widget = forms.DateInput(attrs={"type": "date"})
    validators = [MinValueValidator(date(1970, 1, 2)), MaxValueValidator(date(9000, 1, 1))]
    return filters.DateFilter("at", lookup, label=label, widget=widget, validators=validators)


class AuditFilter(filters.FilterSet):
    q = filters.CharFilter("label", "icontains", label=_("Record"))
    actor = filters.CharFilter(lookup_expr="icontains", label=_("Who"))
    kind = filters.CharFilter(label=_("Kind"), widget=forms.Select)
    action = filters.ChoiceFilter(
        choices=AuditEntry.Action.choices, label=_("Action"), empty_label=_("any")
    )
    since = _day(_("From"), "date__gte")
    until = _day(_("Until"), "date__lte")

    class Meta:
        model = AuditEntry
        fields: list[str] = []
