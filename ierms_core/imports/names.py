"""Finding stored records by the names that a file uses."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any, Generic, TypeVar

from django.utils.translation import gettext as _

from ierms_core.files.cleaning import name_key
from ierms_core.files.table import Row, Table, Unclear
from ierms_core.imports.edits import readable, same

Named = TypeVar("Named", bound=Any)
_MOST_SUGGESTIONS = 50


class Names(Generic[Named]):
    """Letter case and spacing do not matter, unless two records differ in nothing else."""

    def __init__(self, records: Iterable[Named] = ()) -> None:
        self._exact: dict[str, Named] = {}
        self._loose: dict[str, Named] = {}
        self._hints: dict[str, str] = {}
        for record in records:
            self.add(record)

    def add(self, record: Named) -> Named:
        self._exact[record.name] = record
        self._loose.setdefault(name_key(record.name), record)
        return record

    def get(self, name: str) -> Named | None:
        return self._exact.get(name) or self._loose.get(name_key(name))

    def has(self, name: str) -> bool:
        return self.get(name) is not None

    def all(self) -> list[Named]:
        return list(self._exact.values())

    def hint(self, name: str) -> str:
        """A similar name, to be suggested and never used."""
        if name not in self._hints and len(self._hints) < _MOST_SUGGESTIONS:
            near = get_close_matches(name_key(name), self._loose, 1, 0.75)
            question = _(" Did you mean “%(name)s”?")
            self._hints[name] = question % {"name": self._loose[near[0]].name} if near else ""
        return self._hints.get(name, "")

    def need(self, name: str, missing: str) -> Named:
        """`missing` is the message for an unknown name, with a %(name)s in it."""
        if (record := self.get(name)) is None:
            raise Unclear(missing % {"name": name} + self.hint(name))
        return record


class Agreement:
    """What several rows say of one thing. A row that contradicts an earlier one is refused."""

    def __init__(self) -> None:
        self.values: dict[str, Any] = {}
        self._rows: dict[str, int] = {}

    def take(self, table: Table, row: Row, names: Iterable[str]) -> bool:
        given = {name: row[name] for name in names if row[name] is not None}
        for name, value in given.items():
            if name in self.values and not same(self.values[name], value):
                message = _("Row %(row)s already gives %(value)s for this. Make the rows agree.")
                earlier = {"row": self._rows[name], "value": readable(self.values[name])}
                table.refuse(row, name, message % earlier)
                return False
        self.values = given | self.values
        self._rows = dict.fromkeys(given, row.number) | self._rows
        return True
