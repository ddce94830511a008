"""Many open boards ask the same two questions. They share each answer until the city changes."""

import re
import time
from collections.abc import Callable

from django.conf import settings
from django.db import DatabaseError
from django.db.models import Subquery
from django.http import HttpRequest, HttpResponse

from ierms_core.models import Change, City

POLLED = re.compile(r"/api/v1/cities/([-\w]+)/(?:board|coverage)/")
# An answer holds the time, so it is not kept for long even when nothing changes.
ANSWER_SECONDS = 1.0
# A session is checked in full this often, so a user who is shut out watches no longer than this.
LOGIN_SECONDS = 5.0

Handler = Callable[[HttpRequest], HttpResponse]
Answer = tuple[float, bytes, dict[str, str]]


class SharedBoardAnswers:
    """Both answers are the same for every role. Tokens always take the ordinary way."""

    def __init__(self, handler: Handler) -> None:
        self._handler = handler
        self._checked_until: dict[str, float] = {}
        self._answers: dict[tuple[str, ...], Answer] = {}

    def __call__(self, request: HttpRequest) -> HttpResponse:
        polled = POLLED.fullmatch(request.path) if request.method == "GET" else None
        session = request.COOKIES.get(settings.SESSION_COOKIE_NAME)
        if not (polled and session) or "Authorization" in request.headers:
            return self._handler(request)
        try:
            question = _question(request, polled[1])
        except DatabaseError:
            return self._handler(request)
        now = time.monotonic()
        until, content, headers = self._answers.get(question, (0, b"", {}))
        if now < min(until, self._checked_until.get(session, 0)):
            return HttpResponse(content, headers=headers)
        response = self._handler(request)
        if response.status_code == 200:
            self._keep(session, question, response, now)
        else:
            self._checked_until.pop(session, None)
        return response

    def _keep(
        self, session: str, question: tuple[str, ...], response: HttpResponse, now: float
    ) -> None:
        # New dictionaries, since other threads are reading the old ones.
        sessions = {key: end for key, end in self._checked_until.copy().items() if end > now}
        answers = {key: each for key, each in self._answers.copy().items() if each[0] > now}
        answer = (now + ANSWER_SECONDS, response.content, dict(response.headers))
        self._checked_until = sessions | {session: now + LOGIN_SECONDS}
        self._answers = answers | {question: answer}


def _question(request: HttpRequest, slug: str) -> tuple[str, ...]:
    city = Subquery(City.objects.filter(slug=slug).values("pk"))
    newest = Change.objects.filter(city=city).order_by("-id").values_list("stamp", flat=True)
    forms = (request.headers.get(name, "") for name in ("Accept-Encoding", "Accept-Language"))
    return str(newest.first()), request.get_full_path(), *forms
