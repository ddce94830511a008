"""Writes CSV, TSV, XLSX, XLS and ODS."""

import csv
import re
import zipfile
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from ierms_core.errors import Refusal
from ierms_core.files.sheet import Sheet
from ierms_core.text import gettext as _

_EXCEL_CELL_LENGTH = 32_767
ODS_TYPE = "application/vnd.oasis.opendocument.spreadsheet"
_ODF = "urn:oasis:names:tc:opendocument:xmlns"
_ODS_MANIFEST = (
    f'<manifest:manifest xmlns:manifest="{_ODF}:manifest:1.0" manifest:version="1.2">'
    f'<manifest:file-entry manifest:full-path="/" manifest:media-type="{ODS_TYPE}"/>'
    '<manifest:file-entry manifest:full-path="content.xml" manifest:media-type="text/xml"/>'
    "</manifest:manifest>"
)
XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'


def cannot_hold(format_name: str, what: str) -> Refusal:
    message = _("%(format)s cannot hold %(what)s. Export as GeoPackage, GeoJSON or CSV.")
    return Refusal(message % {"format": format_name, "what": what})


def number_text(value: float) -> str:
    """1.125 is written 1.1250, which cannot be taken for a thousand and more."""
    text = repr(value).removesuffix(".0")
    return text + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text


def write_delimited(sheet: Sheet, path: Path, separator: str) -> None:
    # Excel takes a file for UTF-8 only by its byte-order mark.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        # Quoted text stays one cell even where a spreadsheet splits at semicolons.
        writer = csv.writer(file, delimiter=separator)
        quoting = csv.writer(file, delimiter=separator, quoting=csv.QUOTE_ALL)
        for row in sheet.flattened().records(typed_cells=False):
            cells = [number_text(cell) if isinstance(cell, float) else cell for cell in row]
            risky = any(isinstance(cell, str) and ";" in cell for cell in cells)
            (quoting if risky else writer).writerow(cells)


def _excel_records(sheet: Sheet, format_name: str, rows: int, columns: int) -> list[list[Any]]:
    records = sheet.flattened().records()
    if len(records) > rows or len(records[0]) > columns:
        what = _("more than %(rows)s rows or %(columns)s columns") % {
            "rows": rows,
            "columns": columns,
        }
        raise cannot_hold(format_name, what)
    if any(isinstance(c, str) and len(c) > _EXCEL_CELL_LENGTH for row in records for c in row):
        raise cannot_hold(format_name, _("an outline or a text this long in one cell"))
    return records


def _tab_name(sheet: Sheet) -> str:
    return re.sub(r"[\[\]:*?/\\']", " ", sheet.name)[:31].strip() or "data"


def write_xlsx(sheet: Sheet, path: Path) -> None:
    import xlsxwriter

    records = _excel_records(sheet, "XLSX", 1_048_576, 16_384)
    with xlsxwriter.Workbook(str(path)) as book:
        page = book.add_worksheet(_tab_name(sheet))
        bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        page.freeze_panes(1, 0)
        for column, cells in enumerate(zip(*records[:200], strict=True)):
            width = min(45, max(len(str(cell or "")) for cell in cells) + 3)
            # In a text column, a CAS number typed later does not turn into a date.
            is_text = any(isinstance(cell, str) for cell in cells[1:])
            page.set_column(column, column, width, text if is_text else None)
        for number, row in enumerate(records):
            for column, cell in enumerate(row):
                if isinstance(cell, str):
                    page.write_string(number, column, cell, None if number else bold)
                elif cell is not None:
                    page.write_number(number, column, cell)


def write_xls(sheet: Sheet, path: Path) -> None:
    import xlwt

    book = xlwt.Workbook(encoding="utf-8")
    page = book.add_sheet(_tab_name(sheet))
    for number, row in enumerate(_excel_records(sheet, "XLS", 65_536, 256)):
        for column, cell in enumerate(row):
            if cell is not None:
                page.write(number, column, cell)
    book.save(str(path))


def _ods_cell(cell: Any) -> str:
    if cell is None:
        return "<table:table-cell/>"
    kind = '"string"' if isinstance(cell, str) else f'"float" office:value="{cell!r}"'
    text = escape(str(cell))
    return f"<table:table-cell office:value-type={kind}><text:p>{text}</text:p></table:table-cell>"


def write_ods(sheet: Sheet, path: Path) -> None:
    # GDAL's driver would turn text that begins with "of:=" into a formula.
    records = sheet.flattened().records()
    spaces = " ".join(f'xmlns:{name}="{_ODF}:{name}:1.0"' for name in ("office", "table", "text"))
    rows = "".join(
        f"<table:table-row>{''.join(map(_ods_cell, row))}</table:table-row>" for row in records
    )
    content = (
        f'<office:document-content {spaces} office:version="1.2"><office:body><office:spreadsheet>'
        f"<table:table table:name={quoteattr(_tab_name(sheet))}>"
        f'<table:table-column table:number-columns-repeated="{len(records[0])}"/>{rows}'
        "</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", ODS_TYPE, zipfile.ZIP_STORED)
        archive.writestr("META-INF/manifest.xml", XML_DECLARATION + _ODS_MANIFEST)
        archive.writestr("content.xml", XML_DECLARATION + content)
