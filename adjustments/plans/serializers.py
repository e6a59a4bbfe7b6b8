"""How plans, and drafts of them, appear in the API."""

from collections.abc import Sequence
from typing import Any

from rest_framework import serializers

from adjustments.plans.exports import NUMBERS
from adjustments.plans.models import Plan
from adjustments.plans.selectors import PlanNumbers
from planning.catalogue.serializers import CodesSerializer
from planning.periods import Grain
from planning.portfolios.index import SeriesIndex
from planning.web.serializers import PeriodStart


class PlanSerializer(serializers.ModelSerializer):
    portfolio = serializers.IntegerField(source="cycle.portfolio_id")
    grain = serializers.CharField(source="grain_name")
    first_period = PeriodStart("grain")
    is_current = serializers.BooleanField(help_text="False once a later revision is approved.")

    class Meta:
        model = Plan
        fields = [
            *("id", "portfolio", "portfolio_name", "cycle", "cycle_name", "revision", "is_current"),
            *("grain", "first_period", "horizon", "series_count"),
            *("approved_at", "fingerprint", "reopened_because"),
        ]


class PlanSeriesSerializer(CodesSerializer):
    unit = serializers.CharField()
    periods = serializers.ListField(child=serializers.DateField())
    baseline = serializers.ListField(child=serializers.FloatField())
    consensus = serializers.ListField(child=serializers.FloatField())
    plan = serializers.ListField(child=serializers.FloatField())
    unconstrained = serializers.ListField(child=serializers.FloatField(), help_text="Before caps.")


def listed_series(
    index: SeriesIndex, numbers: PlanNumbers, grain: Grain, rows: Sequence[int]
) -> list[dict[str, Any]]:
    periods = [grain.start_of(period) for period in numbers.periods]
    return [
        {
            "series": int(index.series_ids[row]),
            **index.codes(row),
            "unit": str(index.units[row]),
            "periods": periods,
            **{name: getattr(numbers, name)[row].tolist() for name in NUMBERS},
        }
        for row in rows
    ]
