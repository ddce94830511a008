"""Numbers in any spelling. Whether `1,250` has a decimal mark is settled by its column."""

import math
import re
from collections.abc import Iterable
from typing import Any

from ierms_core.files.cleaning import plain, shown
from ierms_core.files.table import Unclear
from ierms_core.text import gettext as _

POINT, COMMA = "point", "comma"

_SPLIT = re.compile(r"([+-]?[.,٫]?\d(?:[\d.,'٫٬]| (?=\d))*(?:[eE][+-]?\d{1,3})?) ?(\D.*)?")
_EXPONENT = r"(?:[eE][+-]?\d+)?"
# Groups of three, or of two before the last as in India.
_SPELLING = {
    POINT: re.compile(
        rf"[+-]?(?:\d*|[1-9]\d{{0,2}}(?:[, '٬]\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}})"
        rf"(?:[.٫]\d*)?{_EXPONENT}"
    ),
    COMMA: re.compile(rf"[+-]?(?:\d*|[1-9]\d{{0,2}}(?:[. ']\d{{3}})+)(?:,\d+)?{_EXPONENT}"),
}
_TO_PLAIN = {POINT: str.maketrans("٫", ".", ", '٬"), COMMA: str.maketrans(",", ".", ". '")}


def split_number(text: str) -> tuple[str, str]:
    """The digits of a cell, and what follows them, such as a unit."""
    found = _SPLIT.fullmatch(text) if len(text) < 100 else None
    return (found[1], found[2] or "") if found else ("", text)


def _readings(digits: str, whole: bool = False) -> dict[str, float]:
    readings = {
        mark: float(digits.translate(_TO_PLAIN[mark]))
        for mark, spelling in _SPELLING.items()
        if digits and spelling.fullmatch(digits)
    }
    if whole:
        return {mark: value for mark, value in readings.items() if value.is_integer()} or readings
    return readings


def marks_shown(cells: Iterable[Any], whole: bool = False) -> set[str]:
    """The decimal marks that the cells prove, by being readable in one way only."""
    marks: set[str] = set()
    for cell in {cell for cell in cells if isinstance(cell, str) and not cell.isdigit()}:
        readings = _readings(split_number(plain(cell))[0], whole)
        if len(readings) == 1:
            marks.update(readings)
    return marks


def read_digits(digits: str, mark: str, whole: bool = False, trust_point: bool = False) -> float:
    """`mark` settles a number that reads in two ways; `trust_point` settles only `1.250`."""
    if digits.isdecimal():
        return float(digits)
    readings = _readings(digits, whole)
    values = set(readings.values())
    if len(values) == 1:
        return values.pop()
    if not values:
        raise not_a_number(digits)
    if mark or (trust_point and "." in digits):
        return readings[mark or POINT]
    raise Unclear(
        _(
            "“%(value)s” could be %(small)s or %(large)s, and nothing in the column settles it. "
            "Say whether the decimal mark is a point or a comma."
        )
        % {"value": digits, "small": f"{min(values):g}", "large": f"{max(values):.0f}"},
        "decimal",
    )


def not_a_number(cell: Any) -> Unclear:
    return Unclear(_("“%(value)s” is not a number. Write one number.") % {"value": shown(cell)})


def finite(value: float | int, cell: Any) -> float:
    if isinstance(value, bool) or abs(value) > 1e300 or not math.isfinite(value):
        raise not_a_number(cell)
    return float(value)


def parse_number(cell: Any, mark: str = "", trust_point: bool = True) -> float:
    if isinstance(cell, int | float):
        return finite(cell, cell)
    digits, rest = split_number(plain(cell))
    if rest or not digits:
        raise not_a_number(cell)
    return finite(read_digits(digits, mark, trust_point=trust_point), cell)
