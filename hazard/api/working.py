"""The JSON form of an index's and a COMAH status's working."""

from typing import Any

from rest_framework import serializers
from rest_framework.fields import BooleanField, CharField, FloatField, IntegerField, ListField


class WarningSerializer(serializers.Serializer[Any]):
    kind = CharField()
    chemicals = ListField(child=CharField())
    text = CharField()

    class Meta:
        ref_name = "SiteWarning"


class StockScoreSerializer(serializers.Serializer[Any]):
    chemical = CharField(source="substance.name")
    ratings = ListField(source="substance.ratings", child=IntegerField(allow_null=True))
    tonnes = FloatField()
    tier_factor = FloatField()
    score = FloatField()


class ClusterIndexSerializer(serializers.Serializer[Any]):
    id = IntegerField(source="cluster.id")
    name = CharField(source="cluster.name")
    headcount = IntegerField(source="cluster.headcount", allow_null=True)
    index = FloatField()
    scores = StockScoreSerializer(many=True)


class ComahShareSerializer(serializers.Serializer[Any]):
    chemical = CharField()
    tonnes = FloatField()
    lower = FloatField()
    upper = FloatField()


class ComahGroupSerializer(serializers.Serializer[Any]):
    group = CharField()
    of_lower = FloatField()
    of_upper = FloatField()
    shares = ComahShareSerializer(many=True)


class ComahStatusSerializer(serializers.Serializer[Any]):
    tier = CharField()
    lower_bound = BooleanField()
    reason = CharField()
    unknown = ListField(child=CharField())
    groups = ComahGroupSerializer(many=True)


class WorkingSerializer(serializers.Serializer[Any]):
    lhi = FloatField(source="index.lhi")
    computed = FloatField(source="index.computed")
    assessed = BooleanField(source="index.assessed")
    lower_bound = BooleanField(source="index.lower_bound")
    demand = IntegerField()
    explanation = ListField(child=CharField())
    warnings = WarningSerializer(many=True)
    clusters = ClusterIndexSerializer(source="index.clusters", many=True)
    comah = ComahStatusSerializer()
