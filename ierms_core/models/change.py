import uuid

from django.db import models
from django.utils import timezone

from ierms_core.models.city import City
from ierms_core.models.record import Topic


class Change(models.Model):
    """News that something in a city moved. Boards, caches and recommendations follow it."""

    city = models.ForeignKey(City, models.CASCADE, related_name="changes", db_index=False)
    topic = models.CharField(max_length=20, choices=Topic)
    description = models.TextField()
    actor = models.CharField(max_length=150)
    at = models.DateTimeField(default=timezone.now)
    # Ids repeat after a rollback or a restore, and a cache key must not.
    stamp = models.UUIDField(default=uuid.uuid4)

    class Meta:
        indexes = [
            models.Index(fields=["city", "-id"]),
            models.Index(fields=["city", "topic", "-id"]),
        ]
