import math
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _


def non_negative(value: float) -> None:
    # MinValueValidator lets NaN and infinity through.
    if not 0 <= value < math.inf:
        raise ValidationError(_("Enter a finite number, 0 or more."))


def positive(value: float) -> None:
    if not 0 < value < math.inf:
        raise ValidationError(_("Enter a finite number above 0."))


def time_zone_name(value: str) -> None:
    try:
        ZoneInfo(value)
    except (KeyError, ValueError, OSError):
        message = _("%(name)s is not a time zone. Use a name such as Asia/Qatar.")
        raise ValidationError(message % {"name": value}) from None
