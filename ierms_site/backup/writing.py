"""Everything stored, as one zip: a manifest, and a file of JSON lines for each table."""

import json
import os
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.apps import apps
from django.db import connection, models, transaction
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from ierms_core.errors import Refusal
from ierms_site.backup.tables import FORMAT, MANIFEST, encode, stored_models


def write_backup(path: Path) -> int:
    """Returns the number of rows. A file at `path` is replaced only by a whole backup."""
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".ierms-backup-") as folder:
            draft = Path(folder) / "backup"
            draft.touch(mode=0o600)
            with draft.open("wb") as file:
                rows = _write(file)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
    except OSError as error:
        raise Refusal(f"Cannot write {path}: {error.strerror}.") from None
    return rows


def _write(file: Any) -> int:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive, _one_moment():
        tables = {
            label: _write_table(archive, label, model)
            for label, model in stored_models(apps).items()
        }
        manifest = {
            "format": FORMAT,
            "created_at": timezone.now().isoformat(),
            "migrations": MigrationLoader(None).graph.leaf_nodes(),
            "tables": tables,
        }
        archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
    return sum(table["rows"] for table in tables.values())


def _write_table(archive: zipfile.ZipFile, label: str, model: type[models.Model]) -> dict[str, Any]:
    fields = model._meta.concrete_fields
    columns, rows = [field.attname for field in fields], 0
    with archive.open(f"{label}.jsonl", "w", force_zip64=True) as member:
        for row in model._base_manager.order_by("pk").values_list(*columns).iterator(200):
            values = [encode(field, value) for field, value in zip(fields, row, strict=True)]
            member.write(json.dumps(values).encode() + b"\n")
            rows += 1
    return {"columns": columns, "rows": rows}


@contextmanager
def _one_moment() -> Iterator[None]:
    """All tables as they were at one moment, while the control room goes on writing."""
    connection.ensure_connection()
    state = vars(connection)
    # SQLite's usual IMMEDIATE transaction would hold every writer up.
    usual, state["transaction_mode"] = state.get("transaction_mode"), None
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            if connection.vendor == "postgresql":
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    finally:
        state["transaction_mode"] = usual
