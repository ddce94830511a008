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

    def __init__(self, model: type[Model], admin_site: admin.AdminSite) -> None:
        super().__init__(model, admin_site)
        names = {field.name for field in model._meta.fields}
        shown = ("city", "label", "kind", "action", "actor", "at", "state", "status")
        self.list_display = ["__str__", *(name for name in shown if name in names)]
        self.list_filter = [name for name in ("city",) if name in names]
        self.search_fields = [name for name in ("name", "username", "label") if name in names]
        self.exclude = [name for name in ("password",) if name in names]
        self.list_select_related = [f.name for f in model._meta.fields if f.name in OWNER_FIELDS]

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

    def __init__(self, model: type[Model], admin_site: admin.AdminSite) -> None:
        super().__init__(model, admin_site)
        fields = [field for field in model._meta.fields if field.editable]
        self.shapes = [field.name for field in fields if isinstance(field, GeometryField)]
        self.owners = [field.name for field in fields if field.name in OWNER_FIELDS]
        self.raw_id_fields = [name for name in self.owners if name != "city"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return not self.shapes and self.has_module_permission(request)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_module_permission(request)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.delete_service is not None and self.has_module_permission(request)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        confirmation = CONFIRMATION_FIELDS if self.model is Chemical else ()
        return [*(self.owners if obj else ()), *self.shapes, *confirmation]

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


def _register(models: list[type[Model]], save: Service, delete: Service | None) -> None:
    services = {"save_service": staticmethod(save)}
    site.register(models, ServiceAdmin, delete_service=delete and staticmethod(delete), **services)


site = RoleAdminSite()
_register([City], save_city, None)
_register([Chemical], chemicals.save, chemicals.delete)
_register([Site, Cluster, Stock], sites.save, sites.delete)
_register([Depot, VehicleType, Vehicle, TravelTime], fleet_records.save, fleet_records.delete)
_ours = [model for model in apps.get_models() if model._meta.app_label in APPS]
site.register([User, *(model for model in _ours if not site.is_registered(model))], ReadOnlyAdmin)
