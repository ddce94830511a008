from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from ierms_core.commands import DatabaseCommand
from ierms_site.backup.reading import restore_backup


class Command(DatabaseCommand):
    help = "Read a backup into an empty database, SQLite or PostGIS. Stop the server first."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--replace", action="store_true", help="discard what is stored now")

    def handle(self, *args: Any, file: Path, replace: bool, **options: Any) -> None:
        self.stdout.write(f"Restored {restore_backup(file, replace):,} rows from {file}.")
