"""Optional one-time codes (TOTP) at login."""

from django.contrib.auth.models import User
from django.db import transaction
from django.utils.translation import gettext as _
from django_otp.plugins.otp_totp.models import TOTPDevice

from ierms_core.errors import Refusal
from ierms_core.roles import Actor, Role
from ierms_core.services import audit


def is_on(user: User) -> bool:
    return TOTPDevice.objects.filter(user=user, confirmed=True).exists()


def draft_device(user: User) -> TOTPDevice:
    """It counts only once a code from it has been given, so a slip cannot lock anyone out."""
    drafts = TOTPDevice.objects.filter(user=user, confirmed=False)
    return drafts.first() or drafts.create(user=user, name="authenticator", confirmed=False)


@transaction.atomic
def accepts(user: User, code: str, confirmed: bool = True) -> bool:
    """A code works once, and wrong ones slow the next try down."""
    devices = TOTPDevice.objects.select_for_update().filter(user=user, confirmed=confirmed)
    return any(device.verify_token(code.replace(" ", "")) for device in devices)


def switch_on(actor: Actor, user: User, code: str) -> None:
    _check(accepts(user, code, confirmed=False))
    with transaction.atomic():
        TOTPDevice.objects.filter(user=user).update(confirmed=True)
        audit.log(actor, None, user, {"login codes": False}, {"login codes": True})


def switch_off(actor: Actor, user: User, code: str = "") -> None:
    """With a code for oneself; an admin may do it for someone who has lost their phone."""
    if actor.user_id == user.pk:
        _check(accepts(user, code))
    else:
        actor.require(Role.ADMIN)
    with transaction.atomic():
        if TOTPDevice.objects.filter(user=user).delete()[0]:
            audit.log(actor, None, user, {"login codes": True}, {"login codes": False})


def _check(accepted: bool) -> None:
    if not accepted:
        raise Refusal(_("That code is wrong or has been used. Wait for the next one."))
