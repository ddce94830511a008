"""Which of the services that IERMS needs are down."""

import time

from django.conf import settings
from django.db import DatabaseError, connection

from ierms_core.memo import Memo
from ierms_core.models import City, Job

# Anyone may ask, so the workers are asked no more often than this.
RECHECK_SECONDS = 3
_background: Memo[list[str]] = Memo()


def database_down() -> list[str]:
    try:
        City.objects.exists()
    except DatabaseError:
        connection.close()
        return ["database"]
    return []


def background_down() -> list[str]:
    if not settings.IERMS_REDIS_URL:
        return []
    return _background.get("broker", time.monotonic() // RECHECK_SECONDS, _ask_the_workers)


def _ask_the_workers() -> list[str]:
    from kombu.exceptions import OperationalError
    from redis import RedisError

    from ierms_site.celery import app

    try:
        with app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
            replies = app.control.inspect(timeout=0.7, connection=broker).active_queues() or {}
    except (OperationalError, RedisError, OSError):
        return ["redis"]
    served = {queue["name"] for queues in replies.values() for queue in queues}
    return [f"{queue} worker" for queue in Job.Queue.values if queue not in served]
