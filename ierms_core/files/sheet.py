"""What the writer takes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import shapely

from ierms_core.files.cleaning import guarded


@dataclass(frozen=True)
class Sheet:
    """Cells are text, numbers, flags, dates, lists of text, geometries or None."""

    name: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    geometries: Sequence[Any] | None = None  # One per row, in WGS 84.
    short_names: Mapping[str, str] = field(default_factory=dict)

    def records(self, typed_cells: bool = True) -> list[list[Any]]:
        """The header and the rows, as text, numbers and None."""
        return [[_simple(cell, typed_cells) for cell in row] for row in (self.columns, *self.rows)]

    def flattened(self) -> "Sheet":
        """The same with its geometries as columns."""
        if self.geometries is None:
            return self
        if all(shape is None or shape.geom_type == "Point" for shape in self.geometries):
            names = ["lat", "lon"]
            added = [[None, None] if p is None else [p.y, p.x] for p in self.geometries]
        else:
            names, added = ["geometry"], [[shape] for shape in self.geometries]
        rows = [[*row, *more] for row, more in zip(self.rows, added, strict=True)]
        return Sheet(self.name, [*self.columns, *names], rows)

    def shapes(self) -> Sequence[Any]:
        return [None] * len(self.rows) if self.geometries is None else self.geometries


def _simple(cell: Any, typed_cells: bool) -> Any:
    if cell is None or cell == "":
        return None
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if hasattr(cell, "item"):  # A NumPy scalar.
        return _simple(cell.item(), typed_cells)
    if isinstance(cell, int | float):
        return cell if abs(cell) < float("inf") else None
    if isinstance(cell, date):
        return cell.isoformat()
    if isinstance(cell, shapely.Geometry):
        return shapely.to_wkt(cell, rounding_precision=-1)
    text = "; ".join(cell) if isinstance(cell, list | tuple) else str(cell)
    # XML cannot hold control characters.
    if not text.isprintable():
        text = "".join(
            " " if letter < " " or letter in "\ufffe\uffff" else letter for letter in text
        )
    return guarded(text, typed_cells)
