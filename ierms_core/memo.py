"""A small cache inside one process, for results that many requests ask for at once."""

import threading
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

Value = TypeVar("Value")


class Memo(Generic[Value]):
    """Keeps the newest value for each owner. Callers that arrive together compute it once."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, tuple[Hashable, Value]] = {}
        self._locks: dict[Hashable, threading.Lock] = {}

    def get(self, owner: Hashable, stamp: Hashable, compute: Callable[[], Value]) -> Value:
        with self._locks.setdefault(owner, threading.Lock()):
            kept = self._kept.get(owner)
            if kept is None or kept[0] != stamp:
                kept = self._kept[owner] = (stamp, compute())
            return kept[1]
