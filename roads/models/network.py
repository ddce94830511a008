from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from ierms_core.models import City


class WithoutData(models.Manager["RoadNetwork"]):
    def get_queryset(self) -> models.QuerySet["RoadNetwork"]:
        return super().get_queryset().defer("data")


class RoadNetwork(models.Model):
    """A city's roads, as the engine's arrays in one value: a row per link would load slowly."""

    city = models.OneToOneField(City, models.CASCADE, related_name="road_network")
    source = models.CharField(_("source"), max_length=200)
    loaded_at = models.DateTimeField(default=timezone.now)
    loaded_by = models.CharField(max_length=150)
    digest = models.CharField(max_length=64, editable=False)
    summary = models.JSONField(editable=False)
    data = models.BinaryField()

    objects = WithoutData()

    class Meta:
        verbose_name = _("road network")
        verbose_name_plural = _("road networks")

    def __str__(self) -> str:
        return self.source
