from typing import Any

from rest_framework.response import Response
from rest_framework.views import exception_handler

from ierms_core.errors import Conflict, Forbidden, NotFound, Refusal


def status_of(refusal: Refusal) -> int:
    statuses = ((Forbidden, 403), (NotFound, 404), (Conflict, 409))
    return next((status for kind, status in statuses if isinstance(refusal, kind)), 400)


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, Refusal):
        return Response({"detail": str(error)}, status=status_of(error))
    return exception_handler(error, context)
