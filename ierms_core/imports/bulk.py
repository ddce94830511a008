"""Many rows through one prepared statement, which keeps the write lock short.

The ORM builds an expression for every value, and spends ten times as long.
"""

from collections.abc import Collection, Sequence
from typing import Any

from django.db import connection, models

_PLAIN = (models.IntegerField, models.FloatField, models.CharField, models.ForeignKey)


def _fields(model: type[models.Model], names: Collection[str] | None = None) -> list[Any]:
    fields = [field for field in model._meta.concrete_fields if not field.primary_key]
    return [field for field in fields if names is None or field.name in names]


def is_plain(model: type[models.Model], names: Collection[str] | None = None) -> bool:
    """Whether the fields hold only values that the driver takes as they are."""
    return all(isinstance(field, _PLAIN) for field in _fields(model, names))


def _values(record: models.Model, fields: list[Any]) -> list[Any]:
    values = [getattr(record, field.attname) for field in fields]
    for place, field in enumerate(fields):
        # A related record may have got its id after it was assigned.
        if field.is_relation and (related := field.get_cached_value(record, None)):
            values[place] = related.pk
    return values


def insert(model: type[models.Model], records: Sequence[models.Model]) -> None:
    """The records do not learn their ids."""
    fields, quoted = _fields(model), connection.ops.quote_name
    columns = ", ".join(quoted(field.column) for field in fields)
    marks = ", ".join(["%s"] * len(fields))
    with connection.cursor() as cursor:
        cursor.executemany(
            f"INSERT INTO {quoted(model._meta.db_table)} ({columns}) VALUES ({marks})",
            [_values(record, fields) for record in records],
        )


def update(
    model: type[models.Model], records: Sequence[models.Model], names: Collection[str]
) -> None:
    if not is_plain(model, names):
        for record in records:
            record.save(update_fields=names)
        return
    fields, quoted = _fields(model, names), connection.ops.quote_name
    columns = ", ".join(f"{quoted(field.column)} = %s" for field in fields)
    with connection.cursor() as cursor:
        cursor.executemany(
            f"UPDATE {quoted(model._meta.db_table)} SET {columns} WHERE id = %s",
            [[*_values(record, fields), record.pk] for record in records],
        )
