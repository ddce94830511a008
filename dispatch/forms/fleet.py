from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from dispatch.models import Depot, TravelTime, Vehicle, VehicleType
from ierms_core.forms import RecordForm
from ierms_core.geometry import point
from ierms_core.models import City


class FleetForm(RecordForm):
    """Offers only the city's own records as choices."""

    def __init__(self, *args: Any, city: City, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            if isinstance(field, forms.ModelChoiceField) and field.queryset is not None:
                field.queryset = field.queryset.filter(city=city)
        if "capacity" in self.fields:
            self.fields["capacity"].label = _("Water capacity (%(unit)s)") % {
                "unit": city.water_unit
            }


class DepotForm(FleetForm):
    lat = forms.FloatField(label=_("Latitude"), min_value=-90, max_value=90)
    lon = forms.FloatField(label=_("Longitude"), min_value=-180, max_value=180)
    field_order = ["name", "turnout_minutes", "lat", "lon"]

    class Meta:
        model = Depot
        fields = ["name", "turnout_minutes", "mutual_aid"]
        help_texts = {"turnout_minutes": _("From the alarm until the vehicles roll.")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if position := self.instance.location:
            self.initial.update(lat=round(position.y, 6), lon=round(position.x, 6))

    def clean(self) -> None:
        if not self.errors and {"lat", "lon"} & set(self.changed_data):
            self.instance.location = point(self.cleaned_data["lon"], self.cleaned_data["lat"])


class VehicleTypeForm(FleetForm):
    class Meta:
        model = VehicleType
        fields = ["name", "description", "capacity", "time_factor", "setup_minutes", "command"]
        help_texts = {
            "time_factor": _("1.5 takes half as long again as the base travel time."),
            "setup_minutes": _("From arriving until water flows."),
        }


class VehicleForm(FleetForm):
    class Meta:
        model = Vehicle
        fields = ["name", "vehicle_type", "depot"]


class TravelTimeForm(FleetForm):
    class Meta:
        model = TravelTime
        fields = ["depot", "site", "minutes", "from_hour", "to_hour"]
        help_texts = {
            "minutes": _("Before the turnout time and the type's factor."),
            "to_hour": _("Local hours. 0 to 24 is all day; 22 to 6 runs over midnight."),
        }
