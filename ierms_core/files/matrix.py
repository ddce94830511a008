"""A table with one thing down its side and another along its top, read as a row per cell."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ierms_core import units
from ierms_core.files import limits
from ierms_core.files.cleaning import is_blank, name_key, plain, text_of, words
from ierms_core.files.fields import Field
from ierms_core.files.numbers import split_number
from ierms_core.files.reader import filled_grids, read_grid, recogniser_for
from ierms_core.files.table import Grid, Options, Row, Table
from ierms_core.text import gettext as _

SIDE = "side"
IsHeading = Callable[[str], bool]


def read_matrix(path: Path, options: Options, value: Field, is_heading: IsHeading) -> Table | None:
    """Rows of `side`, `top` and the value; None unless one sheet is headed by known names."""
    options = replace(options, columns={})
    grids = filled_grids(path, options, recogniser_for((), options))
    chosen = [grid for grid in grids if name_key(options.sheet) in ("", name_key(grid.name))]
    found = [(grid, place) for grid in chosen if (place := _top_row(grid, is_heading)) is not None]
    if len(found) != 1:
        return None
    grid, place = found[0]
    names = _rename_columns(grid, place, is_heading)
    if SIDE not in names:
        return None
    tops = {key: name for key, name in names.items() if key != SIDE}
    unit = options.unit or _unit_in(names[SIDE], value) or value.assumed_unit
    cells = (replace(value, name=key, synonyms=(), required=False) for key in tops)
    table = Table()
    read_grid(grid, (Field(SIDE, required=True), *cells), replace(options, unit=unit), table)
    note = _("Where the matrix gives no unit, it is read in %(unit)s.") % {"unit": unit}
    return Table(
        rows=[
            Row(row.number, {SIDE: row[SIDE], "top": top, value.name: row[key]})
            for row in table.rows
            for key, top in tops.items()
            if row[key] is not None
        ],
        rejected=[Row(row.number, {SIDE: row[SIDE]}) for row in table.rejected],
        problems=[replace(p, column=names.get(p.column, p.column)) for p in table.problems],
        notes=table.notes + ([note] if value.unit else []),
    )


def _top_row(grid: Grid, is_heading: IsHeading) -> int | None:
    """The first row of several cells that names something known, and holds no figures."""
    for place, row in enumerate(grid.cells[: 1 if grid.is_layer else limits.SPARE_ROWS]):
        names = [text_of(cell) for cell in row if not is_blank(cell)]
        unknown = [name for name in names if not is_heading(name)]
        if len(unknown) < len(names) and (len(names) > 1 or is_blank(row[0])):
            has_figures = any(split_number(plain(name))[0] == plain(name) for name in unknown)
            return None if has_figures else place
    return None


def _rename_columns(grid: Grid, place: int, is_heading: IsHeading) -> dict[str, str]:
    """Give the columns keys, since a name may end in brackets that would pass for a unit.

    A column of numbers under an unknown name is kept, so that the name gets its error.
    """
    header, body = grid.cells[place], grid.cells[place + 1 :]
    names: dict[str, str] = {}
    for index, name in enumerate(map(text_of, header)):
        cells = [plain(row[index]) for row in body if row[index:] and not is_blank(row[index])]
        numeric = any(split_number(cell)[0] for cell in cells)
        key = None
        if not is_heading(name) and cells and SIDE not in names and not (names and numeric):
            key = SIDE
        elif is_heading(name) or (numeric and name_key(name) not in ("", "total")):
            key = f"top{index}"
        if key:
            header[index], names[key] = key, name
    return names


def _unit_in(corner: str, value: Field) -> str:
    fitting = (word for word in words(corner) if units.find_unit(word, *value.dimensions))
    return next(fitting, "") if value.unit else ""
