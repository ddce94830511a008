"""XLSX, XLS and ODS. Calamine reads the cells, once the sheet is known to fit in memory."""

import io
import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from defusedxml import ElementTree

from ierms_core.errors import Refusal
from ierms_core.files import limits
from ierms_core.files.table import Grid
from ierms_core.text import gettext as _

Span = tuple[tuple[int, int], tuple[int, int]]
ERROR_CELL = "#ERROR!"

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_RELATION = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"
_FILLED_COLUMN = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)[^<>]*(?<!/)>""")
_FILLED_ROW = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["'][A-Za-z]+(\d{1,12})[^<>]*(?<!/)>""")
_UNNUMBERED_CELL = re.compile(rb"<(?:\w+:)?c(?=[\s>])(?![^<>]*\br=)")
_CELL_START = re.compile(rb"<(?:\w+:)?c[\s>/]")
_ROW_START = re.compile(rb"<(?:\w+:)?row[\s>]")
_ROW_NUMBER = re.compile(rb"""<(?:\w+:)?row\s[^<>]*?\br=["'](\d{1,12})[^<>]*(?<!/)>""")
_ERROR = re.compile(rb'<c r="([A-Z]+)(\d+)"[^<>]* t="e"')


@dataclass
class _Survey:
    """What calamine does not report, by sheet name."""

    spans: dict[str, list[Span]] = field(default_factory=dict)
    errors: dict[str, list[tuple[int, int]]] = field(default_factory=dict)


def read_xls(path: Path) -> list[Grid]:
    return _read(io.BytesIO(path.read_bytes()), _Survey())


def read_packed_workbook(archive: zipfile.ZipFile) -> list[Grid]:
    """Calamine gets a copy of what was counted, so it cannot unpack more than that."""
    copy, survey = io.BytesIO(), _Survey()
    sheet_names = _xlsx_sheet_names(archive)
    with zipfile.ZipFile(copy, "w") as packed:
        for name in dict.fromkeys(archive.namelist()):
            data = limits.unpack(archive, name)
            if name == "content.xml":
                _survey_ods(data, survey)
            elif b"sheetData" in data[:100_000] or name in sheet_names:
                survey.errors[sheet_names.get(name, "")] = _survey_xlsx(data)
            packed.writestr(name, data)
    copy.seek(0)
    return _read(copy, survey)


def _read(source: io.BytesIO, survey: _Survey) -> list[Grid]:
    import python_calamine as calamine

    try:
        book = calamine.CalamineWorkbook.from_filelike(source)
        return [
            _grid(book.get_sheet_by_name(sheet.name), survey)
            for sheet in book.sheets_metadata
            if sheet.visible == calamine.SheetVisibleEnum.Visible
            and sheet.typ == calamine.SheetTypeEnum.WorkSheet
        ]
    except calamine.PasswordError as error:
        raise Refusal(_("The workbook has a password. Save it again without one.")) from error
    except (Refusal, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the Rust library is not an Exception.
        raise Refusal(_("The workbook is damaged or cut off. Save it again.")) from error


def _grid(sheet: Any, survey: _Survey) -> Grid:
    if sheet.end is None:
        return Grid(sheet.name, [])
    limits.check_extent(sheet.end[0] + 1, sheet.end[1] + 1)
    grid = Grid(sheet.name, sheet.to_python(skip_empty_area=False))
    height, width = len(grid.cells), len(grid.cells[0])
    for row, column in survey.errors.get(sheet.name, ()):
        if 0 <= row < height and column < width:
            grid.cells[row][column] = ERROR_CELL
    for (top, left), (bottom, _right) in sheet.merged_cell_ranges or survey.spans.get(
        sheet.name, ()
    ):
        for row in range(top + 1, min(bottom + 1, height) if left < width else 0):
            if (row, left) in grid.merged:
                break
            grid.cells[row][left] = grid.cells[top][left]
            grid.merged.add((row, left))
    return grid


def _xlsx_sheet_names(archive: zipfile.ZipFile) -> dict[str, str]:
    book, relations = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
    if not {book, relations} <= set(archive.namelist()):
        return {}
    targets = {
        link.get("Id"): posixpath.join("/xl", link.get("Target", "")).lstrip("/")
        for link in ElementTree.fromstring(limits.unpack(archive, relations))
    }
    sheets = ElementTree.fromstring(limits.unpack(archive, book)).iterfind(".//{*}sheet")
    return {targets.get(sheet.get(_RELATION), ""): sheet.get("name") for sheet in sheets}


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[:-9:-1]))


def _survey_xlsx(data: bytes) -> list[tuple[int, int]]:
    """Check the extent, since one far cell makes a sheet huge, and find cells such as #REF!."""
    limits.check_extent(data.count(b"</row>"))
    columns = {found[1] for found in _FILLED_COLUMN.finditer(data)}
    last_row = max((int(found[1]) for found in _FILLED_ROW.finditer(data)), default=0)
    limits.check_extent(last_row, max(map(_column_number, columns), default=0))
    if _UNNUMBERED_CELL.search(data):
        # Such cells follow one another, in the row that encloses them.
        rows = _ROW_START.split(data)
        last_row = max([len(rows), *map(int, _ROW_NUMBER.findall(data))])
        limits.check_extent(last_row, max(len(_CELL_START.findall(row)) for row in rows))
    found = _ERROR.findall(data) if b't="e"' in data else []
    return [(int(row) - 1, _column_number(letters) - 1) for letters, row in found]


def _survey_ods(data: bytes, survey: _Survey) -> None:
    """Check the extent with repeats counted, and find merged cells and errors."""
    row = width = 0
    spans: list[Span] = []
    errors: list[tuple[int, int]] = []
    for _event, element in ElementTree.iterparse(io.BytesIO(data)):
        if element.tag == _TABLE + "table-row":
            filled = _survey_ods_row(element, row, spans, errors)
            row += _count(element, "number-rows-repeated")
            if filled:
                width = max(width, filled)
                limits.check_extent(row, width)
            element.clear()
        elif element.tag == _TABLE + "table":
            name = element.get(_TABLE + "name")
            survey.spans[name], survey.errors[name] = spans, errors
            row, width, spans, errors = 0, 0, [], []


def _survey_ods_row(cells: Any, row: int, spans: list[Span], errors: list[tuple[int, int]]) -> int:
    column = filled = 0
    for cell in cells:
        if (height := _count(cell, "number-rows-spanned")) > 1:
            spans.append(((row, column), (row + height - 1, column)))
        kinds = [value for key, value in cell.attrib.items() if key.endswith("}value-type")]
        if "error" in kinds:
            errors.append((row, column))
        column += _count(cell, "number-columns-repeated")
        if kinds or len(cell):
            filled = column
    return filled


def _count(element: Any, attribute: str) -> int:
    value = element.get(_TABLE + attribute, "1")
    return int(value) if value.isdecimal() and len(value) < 20 else 1
