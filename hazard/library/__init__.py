"""The built-in chemicals. Their values are model-labelled, and so start as unconfirmed."""

import csv
from pathlib import Path
from typing import Any

LIBRARY_FILE = Path(__file__).with_name("chemicals.csv")


def read_library() -> list[dict[str, Any]]:
    """A row for each chemical, under the Chemical model's field names.

    A note states an assumption.
    Where two share a CAS number, the one that the bare number means comes first.
    """
    with LIBRARY_FILE.open(encoding="utf-8", newline="") as file:
        return [_typed(row) for row in csv.DictReader(file)]


def _typed(row: dict[str, str]) -> dict[str, Any]:
    amounts = ("lower_tonnes", "upper_tonnes", "density")
    return {
        **row,
        **{name: int(row[name]) for name in ("health", "flammability", "instability")},
        **{name: float(row[name]) if row[name] else None for name in amounts},
        "assumed": bool(row["note"]),
        "categories": row["categories"].split(),
        "synonyms": [synonym for synonym in row["synonyms"].split(";") if synonym],
    }
