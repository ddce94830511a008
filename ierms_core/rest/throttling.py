import time
from typing import Any

from django.conf import settings
from django.core.cache import cache
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle


class PerUser(BaseThrottle):
    """Stops a runaway script. It counts in this process, so that it needs no Redis.

    DRF's own throttle stores every request's time, which is slow at these rates.
    """

    def allow_request(self, request: Request, view: Any) -> bool:
        reads = request.method in SAFE_METHODS
        key = f"rate:{request.user.pk}:{reads}:{int(time.time() // 60)}"
        cache.add(key, 0, timeout=120)
        limit = settings.IERMS_READS_PER_MINUTE if reads else settings.IERMS_WRITES_PER_MINUTE
        return bool(cache.incr(key) <= limit)

    def wait(self) -> float:
        return 60 - time.time() % 60
