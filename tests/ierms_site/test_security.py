import logging
import time

import pytest
from django.core.management import call_command
from django.test import Client
from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice

from ierms_site.logs import JsonFormatter
from tests.conftest import PASSWORD


def log_in(password=PASSWORD, address="127.0.0.1", **more):
    fields = {"username": "viewer", "password": password, **more}
    return Client().post("/login/", fields, REMOTE_ADDR=address).status_code


def code(steps_ahead=0):
    return f"{totp(TOTPDevice.objects.get().bin_key, drift=steps_ahead):06d}"


def test_guessing_locks_that_name_at_that_address_only(user_with):
    user_with("viewer")
    assert [log_in("wrong") for _ in range(8)] == [200] * 7 + [429]
    assert log_in() == 429
    assert log_in(address="127.0.0.2") == 302
    call_command("unlock", "viewer")
    assert log_in() == 302


def test_login_codes_are_needed_once_switched_on_and_work_once(client_with, settings):
    settings.OTP_TOTP_THROTTLE_FACTOR = 0
    client = client_with("viewer")
    client.get("/account/codes/")
    assert b"wrong" in client.post("/account/codes/", {"code": "12"}).content
    assert log_in() == 302
    assert client.post("/account/codes/", {"code": code()}).status_code == 302
    fresh = code(1)
    assert [log_in(), log_in(code="12"), log_in("wrong", code=fresh)] == [200, 200, 200]
    assert [log_in(code=fresh), log_in(code=fresh)] == [302, 200]
    call_command("unlock", "viewer", "--codes-off")
    assert log_in() == 302


def test_a_session_cannot_write_without_its_csrf_token(city, user_with):
    client = Client(enforce_csrf_checks=True)
    client.force_login(user_with("coordinator"))
    for address in ("/api/v1/cities/testville/wind/", "/logout/"):
        assert client.post(address, {"text": "calm"}).status_code == 403


def test_pages_allow_no_inline_script_and_no_shared_cache(city, client_with):
    headers = client_with("viewer").get("/c/testville/").headers
    assert "script-src 'self'" in headers["Content-Security-Policy"].split("; ")
    assert "private" in headers["Cache-Control"]


def test_a_runaway_script_is_slowed_and_nobody_else_is(city, api_with, settings, monkeypatch):
    settings.IERMS_WRITES_PER_MINUTE = 2
    monkeypatch.setattr(time, "time", lambda: 1_000_000.0)
    script, person = api_with("coordinator", name="script"), api_with("coordinator")
    wind = ("/api/v1/cities/testville/wind/", {"text": "calm"})
    assert [script.post(*wind).status_code for _ in range(3)] == [201, 201, 429]
    assert (script.get(wind[0]).status_code, person.post(*wind).status_code) == (200, 201)


def test_an_oversized_request_is_refused(city, api_with):
    answer = api_with("coordinator").post(
        "/api/v1/cities/testville/wind/", {"text": "9" * 11 * 2**20}
    )
    assert answer.status_code == 413


@pytest.mark.parametrize(
    "text",
    [
        "redis://:hunter2@redis:6379/0",
        "postgis://me:hunter2@db/x",
        "https://feed/?key=hunter2&id=1",
    ],
)
def test_credentials_are_kept_out_of_logs(text):
    record = logging.makeLogRecord({"msg": "Cannot reach %s", "args": (text,)})
    line = JsonFormatter().format(record)
    assert "hunter2" not in line
    assert "Cannot reach" in line
