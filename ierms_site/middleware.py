import logging
import time
from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.utils.cache import patch_cache_control

logger = logging.getLogger("ierms.requests")
Handler = Callable[[HttpRequest], HttpResponse]


def log_requests(handler: Handler) -> Handler:
    """Writes and failures only, since boards poll. Bodies and query strings are never logged."""

    def logged(request: HttpRequest) -> HttpResponse:
        started = time.monotonic()
        response = handler(request)
        if request.method not in ("GET", "HEAD") or response.status_code >= 400:
            facts = {
                "status": response.status_code,
                "ms": round(1000 * (time.monotonic() - started)),
                "address": request.META.get("REMOTE_ADDR"),
            }
            logger.info("%s %s", request.method, request.path, extra={"facts": facts})
        return response

    return logged


def keep_private(handler: Handler) -> Handler:
    """No proxy may keep an answer: most of them say where the dangerous chemicals are."""

    def private(request: HttpRequest) -> HttpResponse:
        response = handler(request)
        if not response.has_header("Cache-Control"):
            patch_cache_control(response, private=True, no_cache=True)
        return response

    return private
