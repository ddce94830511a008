from django.core.validators import MaxValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from ierms_core.models import Record
from ierms_core.validators import positive

NFPA_RATING = [MaxValueValidator(4)]


class Chemical(Record):
    """Shared by all cities. One with no ratings is unrated, never harmless."""

    name = models.CharField(_("name"), max_length=250, unique=True)
    cas = models.CharField(_("CAS number"), max_length=12, blank=True, db_index=True)
    un_number = models.CharField(_("UN number"), max_length=4, blank=True)
    health = models.PositiveSmallIntegerField(
        _("health"), null=True, blank=True, validators=NFPA_RATING
    )
    flammability = models.PositiveSmallIntegerField(
        _("flammability"), null=True, blank=True, validators=NFPA_RATING
    )
    instability = models.PositiveSmallIntegerField(
        _("instability"), null=True, blank=True, validators=NFPA_RATING
    )
    special = models.CharField(_("special hazards"), max_length=20, blank=True)
    categories = models.JSONField(_("COMAH categories"), default=list, blank=True)
    lower_tonnes = models.FloatField(
        _("named lower threshold (t)"), null=True, blank=True, validators=[positive]
    )
    upper_tonnes = models.FloatField(
        _("named upper threshold (t)"), null=True, blank=True, validators=[positive]
    )
    density = models.FloatField(_("density (kg/L)"), null=True, blank=True, validators=[positive])
    assumed = models.BooleanField(_("ratings are assumed"), default=False)
    note = models.TextField(_("note"), blank=True)
    confirmed_by = models.CharField(_("confirmed by"), max_length=150, blank=True)
    confirmed_at = models.DateTimeField(_("confirmed at"), null=True, blank=True)
    library_key = models.CharField(max_length=250, blank=True, editable=False)

    class Meta:
        ordering = ["name"]
        verbose_name = _("chemical")

    def __str__(self) -> str:
        return self.name


class ChemicalName(Record):
    """Another name for a chemical: a synonym, or a spelling that an admin has linked."""

    chemical = models.ForeignKey(Chemical, models.CASCADE, related_name="names")
    name = models.CharField(_("name"), max_length=250, unique=True)

    def __str__(self) -> str:
        return self.name

    def history_owner(self) -> Chemical:
        return self.chemical
