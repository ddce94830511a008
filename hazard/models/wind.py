from django.db import models
from django.utils import timezone

from ierms_core.models import City


class WindReading(models.Model):
    city = models.ForeignKey(City, models.CASCADE, related_name="wind_readings")
    from_degrees = models.FloatField(null=True)
    knots = models.FloatField(null=True)
    gust_knots = models.FloatField(null=True)
    source = models.CharField(max_length=20)
    text = models.TextField(blank=True)
    observed_at = models.DateTimeField(default=timezone.now)
    actor = models.CharField(max_length=150)
