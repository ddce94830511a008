from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_migrate


def _create_roles(**_signal: Any) -> None:
    from django.contrib.auth.models import Group

    from ierms_core.roles import Role

    Group.objects.bulk_create([Group(name=role) for role in Role.values], ignore_conflicts=True)


class CoreConfig(AppConfig):
    name = "ierms_core"
    verbose_name = "IERMS"

    def ready(self) -> None:
        from ierms_core.discovery import modules

        post_migrate.connect(_create_roles, sender=self)
        # Importing them registers each app's job kinds, chores, places and change listeners.
        modules("hooks")
