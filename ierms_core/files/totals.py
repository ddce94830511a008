"""Leaves out the rows that only add up other rows."""

import math
import re

from ierms_core.files.cleaning import is_blank, name_key, plain, text_of
from ierms_core.files.fields import Type
from ierms_core.files.headers import Recogniser
from ierms_core.files.layout import Body
from ierms_core.text import gettext as _

_TOTAL_WORD = (
    r"(?:(?:grand |sub-? ?)?totals?|sum|summe|gesamt|المجموع(?: الكلي)?|مجموع|الاجمالي|اجمالي)"
)
_TOTAL = re.compile(rf"{_TOTAL_WORD}(?: ?\(.*\))?[ :.]*")
_SUBTOTAL = re.compile(rf"{_TOTAL_WORD}\b.*|.*\b{_TOTAL_WORD}[ :.]*")
_HAS_TOTAL = re.compile(r"(?i)total|sum|gesamt|مجموع|جمال")


def drop_totals(body: Body, recogniser: Recogniser) -> None:
    index = body.columns.index
    texts = [
        index[wanted.name]
        for wanted in recogniser.fields
        if wanted.name in index and wanted.type in (Type.TEXT, Type.CAS)
    ]
    required = [
        index[f.name] for f in recogniser.fields if f.required and index.get(f.name) in texts
    ]
    labels = sorted({0, *texts})
    totals = {
        position
        for position, row in enumerate(body.rows)
        if any(isinstance(row[i], str) and _HAS_TOTAL.search(row[i]) for i in labels)
        and _is_total(body, position, labels, texts, required)
    }
    if not totals:
        return
    numbers_left_out = [body.number(position) for position in sorted(totals)]
    listed = ", ".join(map(str, numbers_left_out[:20])) + (", ..." if len(totals) > 20 else "")
    body.notes.append(_("Left out as totals: row %(rows)s.") % {"rows": listed})
    body.problems = [p for p in body.problems if p.row not in set(numbers_left_out)]
    body.rows = [row for position, row in enumerate(body.rows) if position not in totals]
    body.places = [place for position, place in enumerate(body.places) if position not in totals]


def _is_total(
    body: Body, position: int, labels: list[int], texts: list[int], required: list[int]
) -> bool:
    """Total is also an oil company: its rows name a chemical, or a place of their own."""
    row, place = body.rows[position], body.places[position]
    keys = {i: name_key(text_of(row[i])) for i in labels if (place, i) not in body.grid.merged}
    if any(_TOTAL.fullmatch(keys.get(i, "")) for i in required[1:]) and not _names_a_site(
        body, required
    ):
        return True
    marked = [i for i, key in keys.items() if _SUBTOTAL.fullmatch(key)]
    if not marked or any(keys.get(i) for i in texts if i not in marked):
        return False
    index = body.columns.index
    if "position" in index and not is_blank(row[index["position"]]):
        return False
    if "lat" in index and not is_blank(row[index["lat"]]):
        return position > 1 and _sums_up(body, position, index["lat"])
    return len(required) > 1 or any(_TOTAL.fullmatch(keys[i]) for i in marked)


def _names_a_site(body: Body, required: list[int]) -> bool:
    return body.columns.index.get("site") in required[1:]


def _sums_up(body: Body, position: int, column: int) -> bool:
    try:
        values = [float(plain(row[column]).replace(",", ".")) for row in body.rows[: position + 1]]
    except ValueError:
        return False
    return math.isclose(sum(values[:-1]), values[-1], rel_tol=1e-3)
