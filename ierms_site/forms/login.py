from typing import Any

from django import forms
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.signals import user_login_failed
from django.utils.translation import gettext_lazy as _

from ierms_core.services import second_factor


def code_field(**options: Any) -> forms.CharField:
    widget = forms.TextInput({"inputmode": "numeric", "autocomplete": "one-time-code"})
    return forms.CharField(label=_("Code"), max_length=10, widget=widget, **options)


class CodeForm(forms.Form):
    code = code_field(help_text=_("The six digits that your authenticator app shows now."))


class LoginForm(AuthenticationForm):
    code = code_field(required=False, help_text=_("Only if you have switched login codes on."))

    def confirm_login_allowed(self, user: Any) -> None:
        super().confirm_login_allowed(user)
        code = self.data.get("code", "")
        if second_factor.is_on(user) and not (code and second_factor.accepts(user, code)):
            # It counts towards the lockout, like a wrong password.
            credentials = {"username": user.get_username()}
            user_login_failed.send(type(self), credentials=credentials, request=self.request)
            raise forms.ValidationError(_("Give the code that your authenticator app shows now."))
