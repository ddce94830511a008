from typing import Any

from django.db.models.signals import post_migrate
from django.dispatch import receiver

from hazard.models import Chemical
from hazard.services.library import sync_library


@receiver(post_migrate)
def install_library(app_config: Any, apps: Any = None, **_signal: Any) -> None:
    if app_config.name == "hazard" and (apps is None or _fully_migrated(apps)):
        sync_library()


def _fully_migrated(apps: Any) -> bool:
    """A migration backwards sends the signal too, and leaves tables that the models don't fit."""
    try:
        migrated = apps.get_model("hazard", "Chemical")
    except LookupError:
        return False
    return len(migrated._meta.concrete_fields) == len(Chemical._meta.concrete_fields)
