from concurrent.futures import ThreadPoolExecutor

import pytest
from django.contrib.auth.models import User
from django.db import connection
from rest_framework.test import APIClient

from ierms_core.errors import Forbidden, Refusal
from ierms_core.models import AuditEntry
from ierms_core.roles import SYSTEM, Actor
from ierms_core.services import users
from tests.conftest import PASSWORD
from tests.queries import queries_for

USERS = "/api/v1/users/"
NEW_PASSWORD = "seven tall tankers"


def test_users_are_made_and_changed_through_the_api(api_with):
    api = api_with("admin")
    body = {"username": "night-shift", "roles": ["coordinator"], "password": NEW_PASSWORD}
    made = api.post(USERS, body).json()
    assert User.objects.get(pk=made["id"]).check_password(NEW_PASSWORD)
    address, change = f"{USERS}{made['id']}/", {"roles": ["planner"], "version": made["version"]}
    assert api.patch(address, change).json()["roles"] == ["planner"]
    assert api.patch(address, {**change, "roles": ["admin"]}).status_code == 409
    entry = AuditEntry.objects.first()
    assert (entry.before, entry.after) == ({"roles": ["coordinator"]}, {"roles": ["planner"]})
    trail = str(list(AuditEntry.objects.values()))
    assert NEW_PASSWORD not in trail and User.objects.get(pk=made["id"]).password not in trail
    for bad in (
        {"username": "NIGHT-SHIFT"},
        {"password": "123"},
        {"roles": []},
        {"username": "a b"},
    ):
        assert api.post(USERS, {**body, "username": "other", **bad}).status_code == 400
    assert api_with("manager").get(USERS).status_code == 403


@pytest.mark.parametrize("change", [{"roles": ["viewer"]}, {"is_active": False}])
def test_the_last_admin_who_can_log_in_stays(user_with, change):
    last = user_with("admin")
    users.create_user(SYSTEM, "script", ["admin"])
    with pytest.raises(Refusal, match="last admin"):
        users.update_user(SYSTEM, last, **change)
    assert Actor.of(User.objects.get(pk=last.pk)).has("admin")
    user_with("admin", name="second")
    assert not Actor.of(users.update_user(SYSTEM, last, **change)).has("admin")


def test_admins_who_all_step_down_at_once_leave_one(transactional_db, user_with):
    def step_down(user):
        try:
            users.update_user(SYSTEM, user, ["viewer"])
        except Refusal:
            pass
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(step_down, [user_with("admin", name=f"admin{n}") for n in range(4)]))
    assert users.admins().count() == 1


def test_taking_a_role_from_a_superuser_really_takes_it(user_with):
    user_with("admin")
    root = User.objects.create_superuser("root")
    assert Actor.of(users.update_user(SYSTEM, root, ["planner"])).roles == {"planner", "viewer"}


def test_only_admins_edit_users(user_with):
    manager = user_with("manager")
    with pytest.raises(Forbidden):
        users.update_user(Actor.of(manager), manager, ["admin"])


def test_own_password_needs_the_current_one_and_ends_other_sessions(client_with):
    client = client_with("viewer")
    elsewhere = type(client)()
    elsewhere.force_login(User.objects.get())
    form = {"current": PASSWORD, "new": NEW_PASSWORD, "again": NEW_PASSWORD}
    assert "not right" in client.post("/account/", {**form, "current": "guess"}).text
    assert "differ" in client.post("/account/", {**form, "again": "typo"}).text
    assert "too short" in client.post("/account/", {**form, "new": "x", "again": "x"}).text
    assert "is changed" in client.post("/account/", form, follow=True).text
    assert User.objects.get().check_password(NEW_PASSWORD)
    assert elsewhere.get("/account/").status_code == 302


@pytest.mark.parametrize("address", ["/account/", "/api/v1/account/"])
def test_guesses_at_the_current_password_count_towards_the_lockout(client_with, settings, address):
    client, form = client_with("viewer"), {"new": NEW_PASSWORD, "again": NEW_PASSWORD}
    for _guess in range(settings.AXES_FAILURE_LIMIT):
        client.post(address, {**form, "current": "guess"}, **encoding(address))
    assert (
        client.post(address, {**form, "current": PASSWORD}, **encoding(address)).status_code == 429
    )
    assert User.objects.get().check_password(PASSWORD)
    assert client.get("/account/").status_code == 200


def encoding(address):
    return {"content_type": "application/json"} if "api" in address else {}


def test_tokens_are_their_owner_s_and_can_be_revoked(api_with, client_with, user_with):
    api, other = api_with("viewer"), api_with("planner")
    script = APIClient(
        headers={"Authorization": f"Token {api.post('/api/v1/tokens/').json()['key']}"}
    )
    assert script.get("/api/v1/account/").json()["username"] == "viewer"
    token = api.get("/api/v1/tokens/").json()["results"][0]
    assert other.delete(f"/api/v1/tokens/{token['id']}/").status_code == 404
    assert other.post("/api/v1/tokens/", {"user": token["user"]}).status_code == 403
    assert client_with("planner").post(f"/users/{token['user']}/tokens/").status_code == 403
    assert api.delete(f"/api/v1/tokens/{token['id']}/").status_code == 204
    assert script.get("/api/v1/account/").status_code == 401


def test_the_lists_keep_their_query_count(city, client_with):
    client = client_with("admin")
    addresses = [
        "/c/testville/data/users/",
        USERS,
        "/c/testville/data/audit/",
        "/c/testville/data/",
    ]
    counts = [queries_for(client, address) for address in addresses]
    for number in range(4):
        users.create_user(SYSTEM, f"user{number}", ["viewer"])
    assert [queries_for(client, address) for address in addresses] == counts
