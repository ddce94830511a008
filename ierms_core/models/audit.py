from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from ierms_core.models.city import City


class AuditEntry(models.Model):
    """Who changed what. It holds names as text, so it stays readable after a deletion."""

    class Action(models.TextChoices):
        CREATED = "created", _("created")
        CHANGED = "changed", _("changed")
        DELETED = "deleted", _("deleted")

    city = models.ForeignKey(City, models.SET_NULL, null=True, related_name="audit_entries")
    at = models.DateTimeField(default=timezone.now)
    actor = models.CharField(max_length=150)
    via = models.CharField(max_length=20)
    action = models.CharField(max_length=10, choices=Action)
    kind = models.CharField(max_length=60)
    record_id = models.BigIntegerField(null=True)
    label = models.TextField()
    owner = models.CharField(max_length=80, db_index=True)
    before = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    after = models.JSONField(default=dict, encoder=DjangoJSONEncoder)

    class Meta:
        ordering = ["-id"]
        verbose_name_plural = _("audit entries")

    @property
    def differences(self) -> list[tuple[str, object, object]]:
        names = self.before | self.after
        return [(name, self.before.get(name), self.after.get(name)) for name in names]
