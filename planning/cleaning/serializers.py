from typing import Any

from rest_framework import serializers

from planning.catalogue.dimensions import LEVELS
from planning.catalogue.serializers import ScopeIdsSerializer
from planning.cleaning.events import EVENT_TREATMENTS, KINDS
from planning.cleaning.models import Cause, Event, Outlier, Treatment
from planning.cleaning.outliers import BULK_TREATMENTS
from planning.cleaning.selectors import corrected_actual
from planning.history.models import Correction
from planning.portfolios.models import Portfolio, Series
from planning.web.serializers import PeriodStart, id_field, one_of, version_seen


class OutlierSerializer(serializers.ModelSerializer[Outlier]):
    period = PeriodStart("series.portfolio.grain")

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
    outlier_ids = serializers.ListField(child=id_field(), allow_empty=False)


class AcceptOutliersSerializer(KeepOutliersSerializer):
    treatment = one_of(BULK_TREATMENTS)
    reason = serializers.CharField()


class OutlierCountSerializer(serializers.Serializer[Any]):
    count = serializers.IntegerField()


class OutlierRuleSerializer(serializers.Serializer[Any]):
    deviations = serializers.FloatField(help_text="The limit, in standard deviations.")
    modelled = serializers.BooleanField(help_text="Whether trend and season are allowed for.")
    version = version_seen()


class CorrectionSerializer(serializers.ModelSerializer[Correction]):
    period = PeriodStart("series.portfolio.grain")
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
    treatment = one_of(Treatment.values)
    quantity = serializers.FloatField(required=False, help_text="With the treatment `typed`.")
    reason = serializers.CharField()
    replaces = id_field(required=False, help_text="The id of the period's present correction.")


class PastEventSerializer(serializers.ModelSerializer[Event]):
    kind = one_of(KINDS)
    treatment = one_of(EVENT_TREATMENTS)
    first_period = PeriodStart("portfolio.grain")
    last_period = PeriodStart("portfolio.grain")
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
            "yearly",
            "author",
            "created_at",
        ]


class NewPastEventSerializer(ScopeIdsSerializer):
    portfolio = serializers.PrimaryKeyRelatedField(queryset=Portfolio.objects.all())
    kind = one_of(KINDS, default=Cause.EVENT.value)
    name = serializers.CharField()
    first_period = serializers.DateField()
    last_period = serializers.DateField()
    treatment = one_of(EVENT_TREATMENTS, default=Treatment.FIT.value)
    yearly = serializers.BooleanField(default=False, help_text="For a recurring event.")
