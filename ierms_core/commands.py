"""The base of every command that uses the database."""

from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from filelock import FileLock


def ensure_database() -> None:
    """Create the database, or bring it up to this release."""
    # Two first commands at once would otherwise both create the tables.
    with FileLock(settings.IERMS_HOME / "migrate.lock"):
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


class DatabaseCommand(BaseCommand):
    """A Refusal raised in `handle` reaches the user as one line, through `ierms_site.cli`."""

    requires_system_checks: Any = []
    suppressed_base_arguments = {
        "--version",
        "--verbosity",
        "--settings",
        "--pythonpath",
        "--traceback",
        "--no-color",
        "--force-color",
    }

    def execute(self, *args: Any, **options: Any) -> Any:
        ensure_database()
        return super().execute(*args, **options)
