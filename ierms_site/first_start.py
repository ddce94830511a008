"""What a new installation needs before anyone can log in."""

import secrets

from django.conf import settings
from django.contrib.auth.models import Group, User
from django.db import connection, transaction

from ierms_core.roles import Role
from ierms_core.services.users import admins_who_can_log_in


def prepare_first_start() -> list[str]:
    """Load the demos and make the first admin, once. Returns the lines to tell the user."""
    if admins_who_can_log_in().exists():
        return []
    if connection.vendor == "sqlite" and not settings.IERMS_NO_DEMO:
        from ierms_site.demo.load import load_demo_cities

        load_demo_cities()
    password = secrets.token_urlsafe(12)
    name = _create_admin(password)
    return [
        f"Log in as {name} with password: {password}",
        f"It is shown only now; `ierms changepassword {name}` sets another.",
    ]


@transaction.atomic
def _create_admin(password: str) -> str:
    # `ierms token admin --role ...` may have taken the name; that user keeps their own roles.
    existing = User.objects.filter(username="admin").first()
    if existing and not existing.groups.filter(name=Role.ADMIN).exists():
        user = User(username=f"admin-{secrets.token_hex(2)}")
    else:
        user = existing or User(username="admin")
    user.is_staff = user.is_superuser = True
    user.set_password(password)
    user.save()
    user.groups.set(Group.objects.filter(name__in=Role.values))
    return user.username
