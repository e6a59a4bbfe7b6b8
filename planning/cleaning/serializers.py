from datetime import date
from typing import Any

from rest_framework import serializers

from planning.catalogue.scope import LEVELS
from planning.cleaning.events import EVENT_TREATMENTS, KINDS
from planning.cleaning.models import Cause, Event, Outlier, Treatment
from planning.cleaning.outliers import BULK_TREATMENTS
from planning.cleaning.selectors import corrected_actual
from planning.history.models import Correction
from planning.portfolios.models import Portfolio, Series

_LARGEST_ID = 2**63 - 1


def _one_of(values: Any, **options: Any) -> serializers.CharField:
    """The services check these, and name the field when they refuse."""
    return serializers.CharField(help_text=f"One of: {', '.join(values)}.", **options)


def _id(**options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=1, max_value=_LARGEST_ID, **options)


class _OfOnePeriod(serializers.ModelSerializer[Any]):
    period = serializers.SerializerMethodField()

    def get_period(self, row: Outlier | Correction) -> date:
        return row.series.portfolio.grain.start_of(row.period)


class OutlierSerializer(_OfOnePeriod):
    class Meta:
        model = Outlier
        fields = [
            "id",
            "series",
            "period",
            "actual",
            "expected",
            "lower",
            "upper",
            "deviations",
            "kept",
        ]


class KeepOutliersSerializer(serializers.Serializer[Any]):
    portfolio = serializers.PrimaryKeyRelatedField(queryset=Portfolio.objects.all())
    outlier_ids = serializers.ListField(child=_id(), allow_empty=False)


class AcceptOutliersSerializer(KeepOutliersSerializer):
    treatment = _one_of(BULK_TREATMENTS)
    reason = serializers.CharField()


class OutlierCountSerializer(serializers.Serializer[Any]):
    count = serializers.IntegerField()


class OutlierRuleSerializer(serializers.Serializer[Any]):
    deviations = serializers.FloatField(help_text="The limit, in standard deviations.")
    modelled = serializers.BooleanField(help_text="Whether trend and season are allowed for.")
    version = serializers.IntegerField()


class CorrectionSerializer(_OfOnePeriod):
    actual = serializers.SerializerMethodField()
    author = serializers.CharField(source="author.username")

    class Meta:
        model = Correction
        fields = [
            "id",
            "series",
            "period",
            "actual",
            "quantity",
            "cause",
            "treatment",
            "reason",
            "author",
            "created_at",
        ]

    def get_actual(self, correction: Correction) -> float | None:
        return corrected_actual(correction)


class NewCorrectionSerializer(serializers.Serializer[Any]):
    series = serializers.PrimaryKeyRelatedField(queryset=Series.objects.all())
    period = serializers.DateField()
    treatment = _one_of(Treatment.values)
    quantity = serializers.FloatField(required=False, help_text="With the treatment `typed`.")
    reason = serializers.CharField()
    replaces = _id(required=False, help_text="The id of the period's present correction.")


class PastEventSerializer(serializers.ModelSerializer[Event]):
    kind = _one_of(KINDS)
    treatment = _one_of(EVENT_TREATMENTS)
    first_period = serializers.SerializerMethodField()
    last_period = serializers.SerializerMethodField()
    author = serializers.CharField(source="author.username")

    class Meta:
        model = Event
        fields = [
            "id",
            "portfolio",
            "kind",
            "name",
            *LEVELS,
            "first_period",
            "last_period",
            "treatment",
            "author",
            "created_at",
        ]

    def get_first_period(self, event: Event) -> date:
        return event.portfolio.grain.start_of(event.first_period)

    def get_last_period(self, event: Event) -> date:
        return event.portfolio.grain.start_of(event.last_period)


class NewPastEventSerializer(serializers.Serializer[Any]):
    portfolio = serializers.PrimaryKeyRelatedField(queryset=Portfolio.objects.all())
    kind = _one_of(KINDS, default=Cause.EVENT.value)
    name = serializers.CharField()
    family = _id(required=False)
    product = _id(required=False)
    region = _id(required=False)
    site = _id(required=False)
    first_period = serializers.DateField()
    last_period = serializers.DateField()
    treatment = _one_of(EVENT_TREATMENTS, default=Treatment.FIT.value)
