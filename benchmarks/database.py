"""A database for benchmarks that go through the services."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def embedded_database() -> Iterator[Path]:
    """Start Django on an empty embedded database, once in a process. Import models inside."""
    with tempfile.TemporaryDirectory() as home:
        os.environ.pop("IERMS_DATABASE_URL", None)
        os.environ.update(IERMS_HOME=home, DJANGO_SETTINGS_MODULE="ierms_site.settings")
        import django

        django.setup()
        from django.db import connection

        from ierms_core.commands import ensure_database

        ensure_database()
        yield Path(home)
        connection.close()
