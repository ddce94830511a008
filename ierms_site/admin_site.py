"""Django's admin, for the admin role. Edits go through the services; the rest is read-only."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from django import forms
from django.apps import apps
from django.contrib import admin, messages
from django.contrib.auth.models import User
from django.contrib.gis.db.models import GeometryField
from django.core.exceptions import PermissionDenied
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from dispatch.models import Depot, TravelTime, Vehicle, VehicleType
from dispatch.services import fleet_records
from hazard.models import Chemical, Cluster, Site, Stock
from hazard.services import chemicals, sites
from ierms_core.discovery import APPS
from ierms_core.errors import Refusal
from ierms_core.forms import RecordForm, refusals_shown_on
from ierms_core.models import City
from ierms_core.pages import actor_of
from ierms_core.roles import Role
from ierms_site.services.city_settings import save_city

Service = Callable[..., Any]
OWNER_FIELDS = ("city", "site", "cluster")
LISTED_FIELDS = ("city", "label", "kind", "action", "actor", "at", "state", "status")
CONFIRMATION_FIELDS = ("confirmed_by", "confirmed_at")


class RoleAdminSite(admin.AdminSite):
    site_header = site_title = "IERMS"

    def has_permission(self, request: HttpRequest) -> bool:
        if request.user.is_authenticated and not actor_of(request).has(Role.ADMIN):
            raise PermissionDenied
        return request.user.is_authenticated

    # There is one login page to guard, and one password page that is audited.
    def login(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return redirect("login")

    def password_change(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return redirect("account")


class ReadOnlyAdmin(admin.ModelAdmin):
    actions = None
    show_full_result_count = False

    def has_module_permission(self, request: HttpRequest) -> bool:
        return actor_of(request).has(Role.ADMIN)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_module_permission(request)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class ServiceAdmin(ReadOnlyAdmin):
    """Shapes are read-only here, so a record that has one is added on its own page."""

    form = RecordForm
    save_service: Service
    delete_service: Service | None

    @property
    def shapes(self) -> list[str]:
        return [field.name for field in self.opts.fields if isinstance(field, GeometryField)]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return not self.shapes and self.has_module_permission(request)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_module_permission(request)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.delete_service is not None and self.has_module_permission(request)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        confirmation = CONFIRMATION_FIELDS if self.model is Chemical else ()
        owners = _present(self.model, *OWNER_FIELDS) if obj else []
        return [*owners, *self.shapes, *confirmation]

    def get_form(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        actor, save = replace(actor_of(request), via="admin"), self.save_service

        def full_clean(form: forms.ModelForm) -> None:
            # Saving while the form validates lets a refusal keep what was typed.
            RecordForm.full_clean(form)
            if form.is_bound and not form.errors:
                with refusals_shown_on(form):
                    save(actor, form.instance, form.cleaned_data["seen_version"])

        base = super().get_form(request, *args, **kwargs)
        return type(base.__name__, (base,), {"full_clean": full_clean})

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        """The form has already saved it, through the service."""

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        # The service decides, so read-only related models do not stand in the way.
        listed, counts, _needed, protected = super().get_deleted_objects(objs, request)
        return listed, counts, set(), protected

    def delete_model(self, request: HttpRequest, obj: Any) -> None:
        if self.delete_service:
            self.delete_service(replace(actor_of(request), via="admin"), obj)

    def delete_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        try:
            return super().delete_view(request, *args, **kwargs)
        except Refusal as refusal:
            self.message_user(request, str(refusal), messages.ERROR)
            return redirect("../change/")


def _present(model: type[Model], *names: str) -> list[str]:
    return [field.name for field in model._meta.fields if field.name in names]


def _register(model: type[Model], base: type[ReadOnlyAdmin], **services: Service | None) -> None:
    site.register(
        model,
        base,
        list_display=["__str__", *_present(model, *LISTED_FIELDS)],
        list_filter=_present(model, "city"),
        list_select_related=_present(model, *OWNER_FIELDS),
        search_fields=_present(model, "name", "username", "label"),
        exclude=_present(model, "password"),
        raw_id_fields=_present(model, "site", "cluster"),
        **{name: service and staticmethod(service) for name, service in services.items()},
    )


def _build() -> None:
    editable: list[tuple[list[type[Model]], Service, Service | None]] = [
        ([City], save_city, None),
        ([Chemical], chemicals.save, chemicals.delete),
        ([Site, Cluster, Stock], sites.save, sites.delete),
        ([Depot, VehicleType, Vehicle, TravelTime], fleet_records.save, fleet_records.delete),
    ]
    for models, save, delete in editable:
        for model in models:
            _register(model, ServiceAdmin, save_service=save, delete_service=delete)
    for model in apps.get_models():
        if (model is User or model._meta.app_label in APPS) and not site.is_registered(model):
            _register(model, ReadOnlyAdmin)


site = RoleAdminSite()
_build()
