from datetime import datetime

from django import template
from django.utils import formats, timezone
from django.utils.translation import gettext as _

register = template.Library()


@register.filter
def clock(moment: datetime | None) -> str:
    """With the zone, which Django's own filter leaves out in the hour that a clock repeats."""
    if moment is None:
        return "–"
    # A zone with no abbreviation is named by its offset alone.
    return f"{timezone.localtime(moment):%H:%M:%S %Z}".replace(" +", " UTC+").replace(" -", " UTC-")


@register.filter
def day(moment: datetime) -> str:
    return formats.date_format(timezone.localtime(moment))


@register.filter
def duration(minutes: float | None) -> str:
    if minutes is None:
        return "–"
    whole, seconds = divmod(round(minutes * 60), 60)
    if whole >= 60:
        return _("%(hours)s h %(minutes)02d min") % {"hours": whole // 60, "minutes": whole % 60}
    if whole == 0:
        return _("%(seconds)s s") % {"seconds": seconds}
    return _("%(minutes)s min %(seconds)02d s") % {"minutes": whole, "seconds": seconds}
