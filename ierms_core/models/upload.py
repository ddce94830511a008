from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from ierms_core.models.city import City


class Upload(models.Model):
    """A file between upload and import. It is in the database, where every worker can reach it."""

    city = models.ForeignKey(City, models.CASCADE, related_name="uploads")
    kind = models.CharField(max_length=40)
    name = models.CharField(max_length=100)
    created_at = models.DateTimeField(default=timezone.now, db_index=True)
    content = models.BinaryField()

    class Meta:
        verbose_name = _("import")

    def __str__(self) -> str:
        return self.name
