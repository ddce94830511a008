"""A table with one thing down its side and another along its top, read as a row per cell."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ierms_core import units
from ierms_core.files import limits
from ierms_core.files.cleaning import is_blank, name_key, text_of, words
from ierms_core.files.fields import Field
from ierms_core.files.reader import filled_grids, read_grid, recogniser_for
from ierms_core.files.table import Grid, Options, Row, Table
from ierms_core.text import gettext as _


def read_matrix(
    path: Path, options: Options, value: Field, is_heading: Callable[[str], bool]
) -> Table | None:
    """Rows of `side`, `top` and the value; None unless one sheet is headed by known names."""
    options = replace(options, columns={})
    grids = filled_grids(path, options, recogniser_for((), options))
    chosen = [grid for grid in grids if name_key(options.sheet) in ("", name_key(grid.name))]
    found = [(grid, place) for grid in chosen if (place := _top_row(grid, is_heading)) is not None]
    if len(found) != 1:
        return None
    grid, place = found[0]
    header = [text_of(cell) for cell in grid.cells[place]]
    body = grid.cells[place + 1 :]
    side = next(
        i
        for i in range(len(header))
        if header[i] or any(row[i:] and not is_blank(row[i]) for row in body)
    )
    tops = {
        f"top{i}": name
        for i, name in enumerate(header)
        if i > side and name and name_key(name) != "total"
    }
    if value.unit:
        value = replace(
            value, assumed_unit=options.unit or _unit_in(header[side], value) or value.assumed_unit
        )
    fields = (
        Field("side", required=True),
        *(replace(value, name=name, synonyms=(), required=False) for name in tops),
    )
    table = Table()
    # Names may end in brackets, which must not be taken for units.
    grid.cells[place] = [
        f"top{i}" if f"top{i}" in tops else "side" if i == side else name
        for i, name in enumerate(header)
    ]
    read_grid(grid, fields, options, table)
    names = {**tops, "side": header[side]}
    return Table(
        rows=_cells(table.rows, tops, value),
        rejected=[Row(row.number, {"side": row["side"]}) for row in table.rejected],
        problems=[replace(p, column=names.get(p.column, p.column)) for p in table.problems],
        notes=grid.notes + _unit_note(value),
    )


def _top_row(grid: Grid, is_heading: Callable[[str], bool]) -> int | None:
    """The first row whose cells after the corner are mostly known names."""
    for place, row in enumerate(grid.cells[: 1 if grid.is_layer else limits.SPARE_ROWS]):
        names = [text_of(cell) for cell in row[1:] if not is_blank(cell)]
        known = sum(map(is_heading, names))
        if known and known * 2 >= len(names) - (not text_of(row[0])):
            return place
        if len(names) > 1:
            break
    return None


def _unit_note(value: Field) -> list[str]:
    note = _("Where the matrix gives no unit, it is read in %(unit)s.")
    return [note % {"unit": value.assumed_unit}] if value.unit else []


def _unit_in(corner: str, value: Field) -> str:
    return next(
        (w for w in words(corner) if len(w) > 1 and units.find_unit(w, *value.dimensions)), ""
    )


def _cells(rows: list[Row], tops: dict[str, str], value: Field) -> list[Row]:
    return [
        Row(row.number, {"side": row["side"], "top": top, value.name: row[name]})
        for row in rows
        for name, top in tops.items()
        if row[name] is not None
    ]
