from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from ierms_core.roles import Role

ROLES = [
    (Role.VIEWER, _("Viewer: reads everything but users")),
    (Role.COORDINATOR, _("Coordinator: runs incidents, vehicles, the wind and road closures")),
    (Role.PLANNER, _("Planner: makes and submits plans")),
    (Role.MANAGER, _("Manager: plans, and approves the plans of others")),
    (Role.ADMIN, _("Admin: edits the inventory, fleet, roads, cities and users")),
]


def _password(label: Any, purpose: str = "new-password", **options: Any) -> forms.CharField:
    widget = forms.PasswordInput(attrs={"autocomplete": purpose})
    return forms.CharField(label=label, strip=False, max_length=1000, widget=widget, **options)


class UserDetailsForm(forms.Form):
    first_name = forms.CharField(label=_("First name"), max_length=150, required=False)
    last_name = forms.CharField(label=_("Last name"), max_length=150, required=False)
    email = forms.EmailField(label=_("Email"), required=False)
    roles = forms.MultipleChoiceField(
        label=_("Roles"), choices=ROLES, widget=forms.CheckboxSelectMultiple
    )


class NewUserForm(UserDetailsForm):
    username = forms.CharField(label=_("Username"), max_length=150)
    password = _password(
        _("Password"), required=False, help_text=_("Leave it empty for a script with a token.")
    )
    field_order = ["username", "password"]


class UserForm(UserDetailsForm):
    password = _password(
        _("New password"), required=False, help_text=_("Leave it empty to keep the present one.")
    )
    is_active = forms.BooleanField(label=_("Active: may log in and use tokens"), required=False)
    version = forms.CharField(widget=forms.HiddenInput)
    field_order = ["first_name", "last_name", "email", "password"]


class PasswordForm(forms.Form):
    current = _password(_("Current password"), "current-password")
    new = _password(_("New password"), help_text=_("At least 8 characters, and not a common one."))
    again = _password(_("New password again"))

    def clean_again(self) -> None:
        if self.cleaned_data["again"] != self.cleaned_data.get("new"):
            raise forms.ValidationError(_("The two new passwords differ."))
