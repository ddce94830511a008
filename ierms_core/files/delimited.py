"""CSV and its relatives."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice

from ierms_core.errors import Refusal
from ierms_core.files import limits
from ierms_core.files.table import Grid
from ierms_core.text import gettext as _

SEPARATORS = ",;\t|؛،"
HeaderScore = Callable[[list[str]], int]


def read_delimited(text: str, score: HeaderScore) -> Grid:
    # A footprint in one cell is longer than the module's default limit.
    csv.field_size_limit(limits.MAX_BYTES)
    limits.check_extent(max(text.count("\n"), text.count("\r")))
    declared = re.match(r'"?sep=(.)"?[,;\t ]*[\r\n]', text)
    head = text[:200_000]
    separator = (
        declared[1]
        if declared and declared[1] in SEPARATORS
        else max(SEPARATORS, key=lambda candidate: _fit(head, candidate, score))
    )
    limits.check_extent(1, text.count(separator) // max(1, text.count("\n"), text.count("\r")))
    cells = list(_records(text, separator))
    limits.check_extent(len(cells), max(map(len, cells), default=0))
    if '"' in text:
        _check_quotes(cells, separator)
    return Grid("", cells, separator=separator)


def _records(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _fit(head: str, separator: str, score: HeaderScore) -> tuple[int, int, int]:
    """The separator that uncovers the most known headers wins, then the most regular one."""
    rows = list(islice(_records(head, separator), limits.SPARE_ROWS))
    widths = Counter(len(row) for row in rows if len(row) > 1)
    width, count = widths.most_common(1)[0] if widths else (1, 0)
    return max(map(score, rows), default=0), count, width


def _check_quotes(cells: list[list[str]], separator: str) -> None:
    """A quote that is never closed swallows the rows after it into one cell."""
    width = Counter(map(len, cells)).most_common(1)[0][0]
    width = max(width, len(cells[0]))
    for number, row in enumerate(cells, 1):
        for cell in row:
            if ("\n" in cell or "\r" in cell) and width > 1:
                later_lines = cell.splitlines()[1:]
                if any(line.count(separator) >= max(width - 1, 2) for line in later_lines):
                    message = _(
                        "Row %(row)s opens a quote that is never closed. Close or remove it."
                    )
                    raise Refusal(message % {"row": number})
