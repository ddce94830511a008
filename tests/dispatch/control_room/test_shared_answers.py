import threading
import time
from concurrent.futures import ThreadPoolExecutor

from django.contrib.auth.models import User

from dispatch import middleware

BOARD = "/api/v1/cities/testville/board/"


def test_an_answer_is_shared_until_the_city_changes(
    town, report, client_with, monkeypatch, django_assert_num_queries
):
    monkeypatch.setattr(middleware, "ANSWER_SECONDS", 600)
    monkeypatch.setattr(middleware, "LOGIN_SECONDS", 600)
    client = client_with("viewer")
    client.get(BOARD)
    first = client.get(BOARD)
    with django_assert_num_queries(1):
        assert client.get(BOARD).content == first.content
    assert client.get(BOARD, {"since": first.json()["version"]}).json()["changed"] is False
    report("West")
    assert len(client.get(BOARD).json()["incidents"]) == 1

    client.cookies["sessionid"] = "not a session"
    assert client.get(BOARD).status_code == 401


def test_a_user_who_is_shut_out_gets_no_shared_answer(town, client_with, monkeypatch):
    monkeypatch.setattr(middleware, "ANSWER_SECONDS", 600)
    monkeypatch.setattr(middleware, "LOGIN_SECONDS", 0)
    client = client_with("viewer")
    assert client.get(BOARD).status_code == 200
    User.objects.update(is_active=False)
    assert client.get(BOARD).status_code == 401


def test_nobody_gets_a_version_that_was_read_before_they_asked(monkeypatch):
    stored, versions = [0], middleware.Versions()

    def slow_read(slug):
        value = stored[0]
        time.sleep(0.001)
        return value

    def write_then_ask(_number):
        with writer:
            stored[0] = written = stored[0] + 1
        return versions.newest("testville") >= written

    monkeypatch.setattr(middleware.changes, "version_by_slug", slow_read)
    writer = threading.Lock()
    with ThreadPoolExecutor(8) as pool:
        assert all(pool.map(write_then_ask, range(200)))
