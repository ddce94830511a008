"""Threads share one interpreter, so long work pauses while a fire is being handled beside it."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

LONGEST_PAUSE_SECONDS = 1.0

_changed = threading.Condition()
_urgent: set[object] = set()
# Long work may hold a lock that urgent work needs, so it waits out each piece only once.
_waited_out: set[object] = set()


@contextmanager
def urgent() -> Iterator[None]:
    work = object()
    with _changed:
        _urgent.add(work)
    try:
        yield
    finally:
        with _changed:
            _urgent.discard(work)
            _waited_out.discard(work)
            _changed.notify_all()


def give_way() -> None:
    if not _urgent:
        return
    with _changed:
        if not _changed.wait_for(lambda: _urgent <= _waited_out, LONGEST_PAUSE_SECONDS):
            _waited_out.update(_urgent)
