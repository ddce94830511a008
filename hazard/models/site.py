from django.contrib.gis.db import models
from django.core.validators import MaxValueValidator
from django.utils.translation import gettext_lazy as _

from hazard.models.chemical import Chemical
from ierms_core.models import City, Record, Topic
from ierms_core.validators import non_negative


class Site(Record):
    class Use(models.TextChoices):
        INDUSTRIAL = "industrial", _("industrial")
        RESIDENTIAL = "residential", _("residential")
        PUBLIC = "public", _("public")

    topic = Topic.INVENTORY

    city = models.ForeignKey(City, models.CASCADE, related_name="sites")
    name = models.CharField(_("name"), max_length=200)
    reference = models.CharField(_("site id"), max_length=100, blank=True)
    use = models.CharField(_("use"), max_length=20, choices=Use, default=Use.INDUSTRIAL)
    description = models.CharField(_("description"), max_length=200, blank=True)
    location = models.PointField(_("position"))
    footprint = models.GeometryField(_("footprint"))
    gate = models.PointField(_("gate"), null=True, blank=True)
    assessed_lhi = models.FloatField(
        _("assessed hazard index"),
        null=True,
        blank=True,
        validators=[non_negative, MaxValueValidator(12)],
    )
    planned_demand = models.PositiveIntegerField(
        _("pre-planned water demand"), null=True, blank=True
    )

    # Derived from the stocks on every change, so that maps and lists need no calculation.
    lhi = models.FloatField(default=0, editable=False)
    lower_bound = models.BooleanField(default=False, editable=False)
    tonnes = models.FloatField(default=0, editable=False)
    people = models.PositiveIntegerField(null=True, editable=False)
    unrated = models.JSONField(default=list, editable=False)

    class Meta:
        ordering = ["name", "id"]
        verbose_name = _("site")
        constraints = [
            models.UniqueConstraint(fields=["city", "name", "reference"], name="one_site_per_name")
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def entrance(self) -> tuple[float, float]:
        """Where vehicles drive to, as longitude and latitude."""
        place = self.gate or self.location
        return place.x, place.y


class Cluster(Record):
    topic = Topic.INVENTORY

    site = models.ForeignKey(Site, models.CASCADE, related_name="clusters")
    name = models.CharField(_("name"), max_length=100)
    footprint = models.GeometryField(_("footprint"))
    headcount = models.PositiveIntegerField(_("headcount"), null=True, blank=True)

    class Meta:
        ordering = ["name", "id"]
        verbose_name = _("cluster")
        constraints = [
            models.UniqueConstraint(fields=["site", "name"], name="one_cluster_per_name")
        ]

    def __str__(self) -> str:
        return self.name

    def owning_city(self) -> City:
        return self.site.city

    def history_owner(self) -> Site:
        return self.site


class Stock(Record):
    topic = Topic.INVENTORY

    cluster = models.ForeignKey(Cluster, models.CASCADE, related_name="stocks")
    chemical = models.ForeignKey(Chemical, models.PROTECT, related_name="stocks")
    tonnes = models.FloatField(_("tonnes"), validators=[non_negative])

    class Meta:
        verbose_name = _("stock")
        constraints = [
            models.UniqueConstraint(fields=["cluster", "chemical"], name="one_stock_per_chemical")
        ]

    def __str__(self) -> str:
        return f"{self.chemical} ({self.cluster.site}, {self.cluster})"

    def owning_city(self) -> City:
        return self.cluster.site.city

    def history_owner(self) -> Site:
        return self.cluster.site
