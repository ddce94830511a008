"""Fetching a feed's text within limits of time and size. No error repeats what came back."""

import time
from http.client import HTTPException
from queue import Empty, SimpleQueue
from threading import Thread
from urllib import request
from urllib.error import HTTPError

from django.utils.translation import gettext as _

from ierms_core.errors import Refusal

TIME_LIMIT_SECONDS = 10.0
SIZE_LIMIT_BYTES = 64 * 1024


def download(address: str) -> str:
    # A socket's timeout covers neither the name lookup nor a server that answers drop by drop.
    answers: SimpleQueue[bytes | Exception] = SimpleQueue()
    Thread(target=_read_into, args=(answers, address), name="wind-feed", daemon=True).start()
    try:
        answer = answers.get(timeout=TIME_LIMIT_SECONDS)
    except Empty:
        answer = TimeoutError()
    if isinstance(answer, Exception):
        raise Refusal(_cause(answer))
    if len(answer) > SIZE_LIMIT_BYTES:
        message = _("The answer is larger than %(size)s kB. Ask for one station only.")
        raise Refusal(message % {"size": SIZE_LIMIT_BYTES // 1024})
    return answer.decode("ascii", "replace").replace("\0", " ")


def _read_into(answers: SimpleQueue[bytes | Exception], address: str) -> None:
    try:
        answers.put(_read(address))
    except (OSError, HTTPException, ValueError) as error:
        answers.put(error)


def _read(address: str) -> bytes:
    deadline = time.monotonic() + TIME_LIMIT_SECONDS
    # Built by hand, since the default opener also follows redirects and reads files and FTP.
    opener = request.OpenerDirector()
    opener.addheaders = [("User-Agent", "IERMS")]
    for handler in (
        request.ProxyHandler,
        request.HTTPHandler,
        request.HTTPSHandler,
        request.UnknownHandler,
        request.HTTPErrorProcessor,
        request.HTTPDefaultErrorHandler,
    ):
        opener.add_handler(handler())
    body = b""
    with opener.open(address, timeout=TIME_LIMIT_SECONDS) as response:
        while len(body) <= SIZE_LIMIT_BYTES and (chunk := response.read1(8192)):
            if time.monotonic() > deadline:
                raise TimeoutError
            body += chunk
    return body


def _cause(error: Exception) -> str:
    if isinstance(error, HTTPError):
        error.close()
        if 300 <= error.code < 400:
            return _("The address redirects to another. Enter the final address.")
        return _("The address answered with HTTP status %(status)s.") % {"status": error.code}
    reason = getattr(error, "reason", error)
    if isinstance(reason, TimeoutError):
        return _("There was no answer within %(limit)g seconds.") % {"limit": TIME_LIMIT_SECONDS}
    detail = getattr(reason, "strerror", None) or type(reason).__name__
    return _("The address could not be read (%(detail)s).") % {"detail": detail}
