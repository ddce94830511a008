"""Rows as JSON that is the same for SQLite and PostGIS, and exact to the last bit."""

from base64 import b64decode, b64encode
from typing import Any

from django.apps.registry import Apps
from django.contrib.gis.db.models import GeometryField
from django.contrib.gis.geos import GEOSGeometry
from django.db import models

FORMAT = 1
MANIFEST = "manifest.json"
# A session is a way in, and is no loss: people log in again.
LEFT_OUT = {"sessions.session"}


def stored_models(apps: Apps) -> dict[str, type[models.Model]]:
    every = apps.get_models(include_auto_created=True)
    tables = {model._meta.label_lower: model for model in every if not model._meta.proxy}
    return {
        label: model
        for label, model in tables.items()
        if model._meta.managed and label not in LEFT_OUT
    }


def encode(field: Any, value: Any) -> Any:
    if value is None or isinstance(field, models.JSONField):
        return value
    if isinstance(field, GeometryField):
        return value.hexewkb.decode()
    if isinstance(field, models.BinaryField):
        return b64encode(value).decode()
    return value if isinstance(value, str | int | float) else str(value)


def decode(field: Any, value: Any) -> Any:
    if value is None or isinstance(field, models.JSONField):
        return value
    if isinstance(field, GeometryField):
        return GEOSGeometry(value)
    if isinstance(field, models.BinaryField):
        return b64decode(value)
    return field.to_python(value)
