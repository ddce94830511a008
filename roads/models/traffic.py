from datetime import time

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from ierms_core.models import City, Record, Topic
from ierms_core.validators import positive

MINUTES_A_DAY = 24 * 60


def minute_of(moment: time) -> int:
    return moment.hour * 60 + moment.minute


def whole_minute(moment: time) -> None:
    if moment.second or moment.microsecond:
        raise ValidationError(gettext("Give hours and minutes only."))


class TrafficPeriod(Record):
    """From `starts` up to `ends` on the city's clocks. Equal times mean the whole day."""

    topic = Topic.ROADS

    city = models.ForeignKey(City, models.CASCADE, related_name="traffic_periods")
    name = models.CharField(_("name"), max_length=60)
    starts = models.TimeField(_("from"), validators=[whole_minute])
    ends = models.TimeField(_("until"), validators=[whole_minute])
    factor = models.FloatField(
        _("speed factor"),
        validators=[positive, MinValueValidator(0.1), MaxValueValidator(2)],
        help_text=_("Multiplies every speed: at 0.5, a trip takes twice as long."),
    )

    class Meta:
        ordering = ["starts"]
        verbose_name = _("traffic period")
        verbose_name_plural = _("traffic periods")

    def __str__(self) -> str:
        return self.name

    def covers(self, minute: int) -> bool:
        first = minute_of(self.starts)
        length = (minute_of(self.ends) - first) % MINUTES_A_DAY or MINUTES_A_DAY
        return (minute - first) % MINUTES_A_DAY < length

    def clean(self) -> None:
        if not (isinstance(self.starts, time) and isinstance(self.ends, time)):
            return
        for other in TrafficPeriod.objects.filter(city_id=self.city_id).exclude(pk=self.pk):
            if self.covers(minute_of(other.starts)) or other.covers(minute_of(self.starts)):
                message = gettext("This overlaps %(name)s, %(starts)s to %(ends)s.")
                times = {"starts": f"{other.starts:%H:%M}", "ends": f"{other.ends:%H:%M}"}
                raise ValidationError(message % {"name": other.name, **times})
