import logging
from typing import Any

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from django.db import OperationalError
from django.template.defaultfilters import filesizeformat
from django.utils.translation import gettext as _
from rest_framework.response import Response
from rest_framework.views import exception_handler

from ierms_core.errors import Conflict, Forbidden, NotFound, Refusal

logger = logging.getLogger(__name__)


def status_of(refusal: Refusal) -> int:
    statuses = ((Forbidden, 403), (NotFound, 404), (Conflict, 409))
    return next((status for kind, status in statuses if isinstance(refusal, kind)), 400)


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, Refusal):
        return Response({"detail": str(error)}, status=status_of(error))
    if isinstance(error, RequestDataTooBig):
        message = _("The request is larger than %(limit)s.")
        limit = filesizeformat(settings.DATA_UPLOAD_MAX_MEMORY_SIZE or 0)
        return Response({"detail": message % {"limit": limit}}, status=413)
    if isinstance(error, OperationalError):
        logger.error("The database is not answering: %s", error)
        message = _("The database is not answering. Check whether this went through.")
        return Response({"detail": message}, status=503)
    return exception_handler(error, context)
