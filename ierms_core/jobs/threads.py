"""Worker threads inside the web process: a queue of their own for each kind of work."""

import logging
import threading
from collections.abc import Callable
from queue import SimpleQueue

from django.db import close_old_connections, connections

logger = logging.getLogger(__name__)


class Pool:
    """Daemon threads, so that a long plan never holds up a stop; its job runs again."""

    def __init__(self, name: str, size: int) -> None:
        self._waiting: SimpleQueue[Callable[[], object] | None] = SimpleQueue()
        self._threads = [
            threading.Thread(target=self._work, name=name, daemon=True) for _ in range(size)
        ]
        for thread in self._threads:
            thread.start()

    def submit(self, work: Callable[[], object]) -> None:
        self._waiting.put(work)

    def drain(self) -> None:
        """Finish what is waiting, then end the threads."""
        for _thread in self._threads:
            self._waiting.put(None)
        for thread in self._threads:
            thread.join()

    def _work(self) -> None:
        while work := self._waiting.get():
            close_old_connections()
            try:
                work()
            except Exception:
                logger.exception("Background work failed")
        connections.close_all()


pools: dict[str, Pool] = {}
