"""Saving and deleting a Record: validation, version check, audit and news, in one transaction.

The calling service checks the actor's role.
"""

from typing import TypeVar

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db.models import ProtectedError, RestrictedError
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from ierms_core.errors import Conflict, NotFound, Refusal
from ierms_core.models import Record
from ierms_core.roles import Actor
from ierms_core.services import audit, changes

AnyRecord = TypeVar("AnyRecord", bound=Record)


def save(actor: Actor, record: AnyRecord, version: int | None = None) -> AnyRecord:
    """`version` is the one that the editor saw; by default, the one loaded with the record."""
    with changes.writing(record.owning_city()):
        stored = None if record.pk is None else _stored(record, version)
        validate(record)
        if stored is None:
            record.save()
            _report(actor, record, {}, audit.snapshot(record))
        elif edited := _edited_fields(stored, record):
            # Derived fields stay out, since another writer may have renewed them.
            record.version = stored.version + 1
            record.save(update_fields=[*edited, "version"])
            _report(actor, record, audit.snapshot(stored), audit.snapshot(record))
    return record


def delete(actor: Actor, record: Record, version: int | None = None) -> None:
    with changes.writing(record.owning_city()):
        stored = _stored(record, version)
        entry = audit.entry(actor, record.owning_city(), record, audit.snapshot(stored), {})
        try:
            stored.delete()
        except (ProtectedError, RestrictedError) as error:
            users = ", ".join(sorted(str(user) for user in error.args[1])[:5])
            message = _("%(name)s cannot be deleted while it is used by: %(users)s.")
            raise Refusal(message % {"name": record, "users": users}) from None
        city_is_gone = record.owning_city() is record
        if city_is_gone:
            entry.city = None
        entry.save()
        if not city_is_gone:
            _announce(actor, record, entry.get_action_display())


def validate(record: Record) -> None:
    try:
        record.full_clean()
    except ValidationError as error:
        problems = [
            _labelled(record, name, message)
            for name, messages in error.message_dict.items()
            for message in messages
        ]
        raise Refusal(" ".join(problems)) from None


def _labelled(record: Record, name: str, message: str) -> str:
    if name == NON_FIELD_ERRORS:
        return message
    return f"{capfirst(getattr(record._meta.get_field(name), 'verbose_name', name))}: {message}"


def _stored(record: AnyRecord, version: int | None) -> AnyRecord:
    stored = type(record)._base_manager.select_for_update().filter(pk=record.pk).first()
    if stored is None:
        raise NotFound(_("%(name)s has been deleted by someone else.") % {"name": record})
    if stored.version != (record.version if version is None else version):
        entries = audit.history(record.history_owner())
        last = entries.filter(kind=record._meta.label_lower, record_id=record.pk).first()
        message = _(
            "%(name)s was changed by %(actor)s after you opened it. Nothing was saved: "
            "look at their change, then make yours again."
        )
        raise Conflict(message % {"name": stored, "actor": last.actor if last else _("someone")})
    return stored


def _edited_fields(stored: Record, record: Record) -> list[str]:
    return [
        field.name
        for field in record._meta.concrete_fields
        if field.editable and field.value_from_object(stored) != field.value_from_object(record)
    ]


def _report(actor: Actor, record: Record, before: audit.Values, after: audit.Values) -> None:
    entry = audit.entry(actor, record.owning_city(), record, before, after)
    entry.save()
    _announce(actor, record, entry.get_action_display())


def _announce(actor: Actor, record: Record, action: str) -> None:
    city = record.owning_city()
    if city is not None and record.topic is not None:
        description = f"{capfirst(record._meta.verbose_name)} {record}: {action}"
        changes.announce(actor, city, record.topic, description)
