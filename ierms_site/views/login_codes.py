"""Switching one-time login codes on and off."""

from base64 import b32encode
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache

from ierms_core.forms import refusals_shown_on
from ierms_core.pages import actor_of, page
from ierms_core.services import second_factor
from ierms_site.forms.login import CodeForm


@never_cache
@page()
def login_codes(request: HttpRequest) -> HttpResponse:
    user: Any = request.user
    form, is_on = CodeForm(request.POST or None), second_factor.is_on(user)
    if form.is_valid():
        with refusals_shown_on(form):
            switch = second_factor.switch_off if is_on else second_factor.switch_on
            switch(actor_of(request), user, form.cleaned_data["code"])
            text = _("Login codes are off.") if is_on else _("Login codes are on.")
            messages.success(request, text)
            return redirect("account")
    context = {"form": form, "is_on": is_on} | ({} if is_on else _set_up(user))
    return render(request, "login_codes.html", context)


def _set_up(user: Any) -> dict[str, Any]:
    import segno

    device = second_factor.draft_device(user)
    picture = segno.make(device.config_url).svg_data_uri(scale=4, light="#fff")
    return {"picture": picture, "secret": b32encode(device.bin_key).decode()}


routes = [path("account/codes/", login_codes, name="login-codes")]
