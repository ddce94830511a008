"""A sheet as a download."""

import tempfile
from pathlib import Path

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from ierms_core.files.cleaning import text_of
from ierms_core.files.sheet import Sheet
from ierms_core.files.writer import format_named, write_sheet


def sheet_response(sheet: Sheet, ending: str, name: str) -> HttpResponse:
    chosen = format_named(ending)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"export.{ending}")
        write_sheet(sheet, path)
        response = HttpResponse(path.read_bytes(), content_type=chosen.content_type)
    disposition = content_disposition_header(True, f"{text_of(name)}.{ending}")
    response["Content-Disposition"] = disposition or "attachment"
    response["Cache-Control"] = "private, no-store"
    return response
