from django.contrib.auth import authenticate
from django.contrib.auth.models import User
from django.http import HttpRequest
from django.utils.translation import gettext as _

from ierms_core.errors import Refusal
from ierms_core.roles import Actor
from ierms_core.services import users


def change_own_password(request: HttpRequest, actor: Actor, current: str, new: str) -> User:
    """Checked as a login is, so that guesses at an open desk count towards the lockout."""
    if not authenticate(request, username=request.user.get_username(), password=current):
        raise Refusal(_("Your current password is not right."))
    return users.set_own_password(actor, new)
