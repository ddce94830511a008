from django.contrib.gis.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from ierms_core.models import City, Record, Topic


class Closure(Record):
    """It keeps its shape, not links, so that it outlives a new import of the roads."""

    topic = Topic.CLOSURES

    city = models.ForeignKey(City, models.CASCADE, related_name="closures")
    geometry = models.GeometryField(_("place"))
    name = models.CharField(_("roads"), max_length=200, blank=True)
    reason = models.CharField(_("reason"), max_length=200, blank=True)
    closed_at = models.DateTimeField(default=timezone.now, editable=False)
    closed_by = models.CharField(max_length=150, editable=False)
    ends_at = models.DateTimeField(_("closed until"), null=True, blank=True)
    reopened_at = models.DateTimeField(_("reopened"), null=True, blank=True, db_index=True)

    class Meta:
        ordering = ["id"]
        verbose_name = _("road closure")
        verbose_name_plural = _("road closures")

    def __str__(self) -> str:
        return self.name or self.reason or str(_("Unnamed road"))
