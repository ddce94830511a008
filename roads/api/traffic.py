from typing import Any

from django.urls import path
from rest_framework import generics, serializers

from ierms_core.rest.fields import FiniteFloatField
from ierms_core.rest.views import CityApiView
from roads.models import TrafficPeriod
from roads.services import traffic


class TrafficPeriodSerializer(serializers.ModelSerializer):
    factor = FiniteFloatField(help_text="Multiplies every speed; from 0.1 to 2.")
    version = serializers.IntegerField(required=False, help_text="409 if it has changed since.")

    class Meta:
        model = TrafficPeriod
        fields = ["id", "version", "name", "starts", "ends", "factor"]

    def create(self, validated_data: dict[str, Any]) -> TrafficPeriod:
        return self.update(TrafficPeriod(city=self.context["view"].city), validated_data)

    def update(self, instance: TrafficPeriod, validated_data: dict[str, Any]) -> TrafficPeriod:
        version = validated_data.pop("version", None)
        for name, value in validated_data.items():
            setattr(instance, name, value)
        return traffic.save_period(self.context["view"].actor, instance, version)


class PeriodsBase(CityApiView):
    queryset = TrafficPeriod.objects.all()
    serializer_class = TrafficPeriodSerializer


class PeriodsView(PeriodsBase, generics.ListCreateAPIView):
    """Periods of the day, on the city's clocks, in which traffic is slower or quicker."""


class PeriodView(PeriodsBase, generics.RetrieveUpdateDestroyAPIView):
    def perform_destroy(self, instance: TrafficPeriod) -> None:
        traffic.delete_period(self.actor, instance)


city_routes = [
    path("traffic-periods/", PeriodsView.as_view(), name="traffic-periods"),
    path("traffic-periods/<int:pk>/", PeriodView.as_view(), name="traffic-period"),
]
