"""The audit trail. The actor is an argument, so imports and workers are covered like pages."""

from typing import Any

from django.contrib.gis.geos import GEOSGeometry
from django.db.models import Model, QuerySet

from ierms_core.models import AuditEntry, City, Record
from ierms_core.roles import Actor

Values = dict[str, Any]
SECRET_FIELDS = {"password"}


def snapshot(record: Model) -> Values:
    """The fields that people edit, with related records by name."""
    return {
        field.name: _readable(getattr(record, field.name))
        for field in record._meta.concrete_fields
        if field.editable and not field.primary_key and field.name not in {"city", *SECRET_FIELDS}
    }


def _readable(value: Any) -> Any:
    if isinstance(value, GEOSGeometry):
        return value.wkt
    return str(value) if isinstance(value, Model) else value


def owner_key(record: Model) -> str:
    return f"{record._meta.label_lower}:{record.pk}"


def entry(
    actor: Actor, city: City | None, record: Model, before: Values, after: Values
) -> AuditEntry:
    """An unsaved entry, for bulk writes. No `before` is a creation, no `after` a deletion."""
    if before and after:
        action = AuditEntry.Action.CHANGED
        names = [name for name in before | after if before.get(name) != after.get(name)]
        before = {name: before.get(name) for name in names}
        after = {name: after.get(name) for name in names}
    else:
        action = AuditEntry.Action.DELETED if before else AuditEntry.Action.CREATED
    return AuditEntry(
        city=city,
        actor=actor.name,
        via=actor.via,
        action=action,
        kind=record._meta.label_lower,
        record_id=record.pk,
        label=str(record),
        owner=owner_key(record.history_owner() if isinstance(record, Record) else record),
        before=before,
        after=after,
    )


def log(actor: Actor, city: City | None, record: Model, before: Values, after: Values) -> None:
    entry(actor, city, record, before, after).save()


def history(record: Model) -> QuerySet[AuditEntry]:
    return AuditEntry.objects.filter(owner=owner_key(record))
