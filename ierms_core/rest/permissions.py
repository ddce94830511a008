from typing import Any

from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request

from ierms_core.roles import Actor, Role


def actor_of(request: Request) -> Actor:
    if "actor" not in vars(request):
        vars(request)["actor"] = Actor.of(request.user, "api" if request.auth else "page")
    actor: Actor = vars(request)["actor"]
    return actor


class HasRole(BasePermission):
    """Holds a view to its `role` and `write_role`. By default viewers read and admins write."""

    def has_permission(self, request: Request, view: Any) -> bool:
        if not request.user.is_authenticated:
            return False
        actor = actor_of(request)
        actor.require(getattr(view, "role", Role.VIEWER))
        # A method that the view lacks goes on to its 405.
        if request.method not in SAFE_METHODS and hasattr(view, str(request.method).lower()):
            actor.require(getattr(view, "write_role", Role.ADMIN))
        return True
