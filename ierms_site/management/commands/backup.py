from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from ierms_core.commands import DatabaseCommand
from ierms_site.backup.writing import write_backup


class Command(DatabaseCommand):
    help = "Write everything stored to one file. The server may keep running."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        self.stdout.write(f"Wrote {write_backup(file):,} rows to {file}.")
