"""What every page shares: the role check, the city, its time zone and plain refusals."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.utils.functional import SimpleLazyObject

from ierms_core.errors import Refusal
from ierms_core.models import City
from ierms_core.rest.errors import status_of
from ierms_core.roles import Actor, Role

View = Callable[..., HttpResponseBase]
CITY_COOKIE = "ierms_city"


def actor_of(request: HttpRequest) -> Actor:
    if "actor" not in vars(request):
        vars(request)["actor"] = Actor.of(request.user)
    actor: Actor = vars(request)["actor"]
    return actor


def page(role: str = Role.VIEWER, write_role: str | None = None) -> Callable[[View], View]:
    """Hold a view to `role`, and its POSTs to `write_role`. A `slug` arrives as the City."""

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, slug: str = "", **values: Any) -> HttpResponseBase:
            try:
                actor_of(request).require(role)
                if write_role and request.method not in ("GET", "HEAD"):
                    actor_of(request).require(write_role)
                return _in_city(view, request, slug, values) if slug else view(request, **values)
            except Refusal as refusal:
                return _refused(request, refusal)

        return guarded

    return decorate


def _in_city(
    view: View, request: HttpRequest, slug: str, values: dict[str, Any]
) -> HttpResponseBase:
    city = vars(request)["city"] = get_object_or_404(City, slug=slug)
    with timezone.override(city.zone):
        response = view(request, city, **values)
    if request.COOKIES.get(CITY_COOKIE) != slug:
        response.set_cookie(CITY_COOKIE, slug, max_age=365 * 86400, httponly=True, samesite="Lax")
    return response


def _refused(request: HttpRequest, refusal: Refusal) -> HttpResponse:
    status = status_of(refusal)
    if request.headers.get("HX-Request"):
        return HttpResponse(str(refusal), status=status, content_type="text/plain; charset=utf-8")
    return render(request, "refused.html", {"message": str(refusal)}, status=status)


def last_city(request: HttpRequest) -> City | None:
    remembered = City.objects.filter(slug=request.COOKIES.get(CITY_COOKIE, "").replace("\0", ""))
    return remembered.first() or City.objects.first()


def page_context(request: HttpRequest) -> dict[str, Any]:
    if not (hasattr(request, "user") and request.user.is_authenticated):
        return {}
    actor = actor_of(request)
    if not actor.roles:
        return {}
    return {
        "can": dict.fromkeys(actor.roles, True),
        "city": vars(request).get("city") or SimpleLazyObject(lambda: last_city(request)),
        "cities": City.objects.only("name", "slug", "demo"),
        "tile_url": settings.IERMS_TILE_URL,
        "tile_attribution": settings.IERMS_TILE_ATTRIBUTION,
    }
