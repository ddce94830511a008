"""How much a file may hold, counted after unpacking."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ierms_core.errors import Refusal
from ierms_core.text import gettext as _

MAX_BYTES = 200 * 1024 * 1024
MAX_ROWS = 1_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 40_000_000
MAX_MEMBERS = 5_000
# A title, a header and totals are not counted against the rows.
SPARE_ROWS = 50


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise Refusal(
            _("The file holds more than the limit of %(limit)s MB, unpacked. Split it into parts.")
            % {"limit": MAX_BYTES // 1024**2}
        )


def check_extent(rows: int, columns: int = 1) -> None:
    if rows > MAX_ROWS + SPARE_ROWS:
        raise Refusal(
            _("The file has more than the limit of %(limit)s rows. Split it into parts.")
            % {"limit": f"{MAX_ROWS:,}"}
        )
    if columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise Refusal(
            _(
                "The table spans %(rows)s rows and %(columns)s columns, past the limit of "
                "%(widest)s columns or %(cells)s cells. Delete the columns that are not needed."
            )
            % {"rows": rows, "columns": columns, "widest": MAX_COLUMNS, "cells": f"{MAX_CELLS:,}"}
        )


@contextmanager
def open_archive(path: Path) -> Iterator[zipfile.ZipFile]:
    """Open a zip within the limits. Read members with `unpack`."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            check_bytes(sum(member.file_size for member in members))
            if len(members) > MAX_MEMBERS:
                raise Refusal(_("The archive holds too many files. Pack only the one to import."))
            if any(member.flag_bits & 1 for member in members):
                raise Refusal(_("The archive has a password. Save it again without one."))
            if any(
                m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members
            ):
                raise Refusal(_("The archive's compression is unusual. Pack it as a plain zip."))
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError) as error:
        raise Refusal(_("The file is damaged or cut off. Save or copy it again.")) from error


def unpack(archive: zipfile.ZipFile, name: str) -> bytes:
    """Never more than the size that the archive declares, even where that is a lie."""
    with archive.open(name) as member:
        return member.read(archive.getinfo(name).file_size + 1)
