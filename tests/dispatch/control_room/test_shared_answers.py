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
