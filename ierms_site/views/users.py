"""The Users pages, and each user's own account."""

from typing import Any

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from ierms_core.forms import refusals_shown_on
from ierms_core.listing import table_page
from ierms_core.models import ApiToken, City
from ierms_core.pages import actor_of, page
from ierms_core.roles import Role
from ierms_core.services import audit, tokens, users
from ierms_site.forms.users import NewUserForm, PasswordForm, UserForm
from ierms_site.services.passwords import change_own_password


@page(Role.ADMIN)
def user_list(request: HttpRequest, city: City) -> HttpResponse:
    rows = User.objects.prefetch_related("groups")
    searched = ["username", "first_name", "last_name", "email"]
    context = table_page(request, rows, {"name": "username", "login": "last_login"}, searched)
    context["rows"] = [
        (person, [Role(role).label for role in users.roles_of(person)])
        for person in context["page_obj"]
    ]
    return render(request, "data/users.html", context)


@sensitive_post_parameters()
@page(Role.ADMIN)
def new_user(request: HttpRequest, city: City) -> HttpResponse:
    form = NewUserForm(request.POST or None, initial={"roles": [Role.VIEWER]})
    if form.is_valid():
        with refusals_shown_on(form):
            person = users.create_user(actor_of(request), **form.cleaned_data)
            messages.success(request, _("%(name)s is saved.") % {"name": person})
            return redirect("users", city.slug)
    return render(request, "data/user.html", {"form": form})


@sensitive_post_parameters()
@page(Role.ADMIN)
def edit_user(request: HttpRequest, city: City, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    initial = {name: getattr(person, name) for name in users.DETAILS}
    initial |= {"roles": users.roles_of(person), "version": users.version_of(person)}
    form = UserForm(request.POST or None, initial=initial)
    if form.is_valid():
        with refusals_shown_on(form):
            person = users.update_user(actor_of(request), person, **form.cleaned_data)
            messages.success(request, _("%(name)s is saved.") % {"name": person})
            if person != request.user:
                return redirect("users", city.slug)
            update_session_auth_hash(request, person)
            return redirect("data", city.slug)
    context = {"form": form, "entries": audit.history(person)[:20], **_with_tokens(person)}
    return render(request, "data/user.html", context)


@sensitive_post_parameters()
@page()
def account(request: HttpRequest) -> HttpResponse:
    form, actor = PasswordForm(request.POST or None), actor_of(request)
    if form.is_valid():
        with refusals_shown_on(form):
            current, new = form.cleaned_data["current"], form.cleaned_data["new"]
            update_session_auth_hash(request, change_own_password(request, actor, current, new))
            messages.success(request, _("Your password is changed."))
            return redirect("account")
    roles = [role.label for role in Role if actor.has(role)]
    context = {"form": form, "roles": roles, **_with_tokens(request.user)}
    return render(request, "data/account.html", context)


def _with_tokens(person: Any) -> dict[str, Any]:
    return {"person": person, "tokens": person.api_tokens.filter(revoked_at=None).order_by("-id")}


@never_cache
@page()
@require_POST
def token_list(request: HttpRequest, pk: int, token: int | None = None) -> HttpResponse:
    """Issues or revokes a token. A new key is shown in this answer and kept nowhere."""
    actor, key = actor_of(request), ""
    if actor.user_id != pk:
        actor.require(Role.ADMIN)
    person = get_object_or_404(User, pk=pk)
    if token is None:
        key = tokens.issue(actor, person)
    else:
        users.revoke_token(actor, get_object_or_404(ApiToken, pk=token, user=person))
    return render(request, "data/tokens.html", {"key": key, **_with_tokens(person)})


routes = [
    path("account/", account, name="account"),
    path("users/<int:pk>/tokens/", token_list, name="token-new"),
    path("users/<int:pk>/tokens/<int:token>/revoke/", token_list, name="token-revoke"),
]
city_routes = [
    path("data/users/", user_list, name="users"),
    path("data/users/new/", new_user, name="user-new"),
    path("data/users/<int:pk>/", edit_user, name="user"),
]
