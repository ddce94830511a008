"""Logging in and out."""

from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path

from ierms_site.forms.login import LoginForm

routes = [
    path(
        "login/", LoginView.as_view(template_name="login.html", form_class=LoginForm), name="login"
    ),
    path("logout/", LogoutView.as_view(), name="logout"),
]
