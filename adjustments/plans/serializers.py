"""How plans, and drafts of them, appear in the API."""

import math
from collections.abc import Sequence
from typing import Any

from rest_framework import serializers

from adjustments.plans.exports import NUMBERS
from adjustments.plans.models import Plan
from adjustments.plans.selectors import PlanNumbers
from adjustments.plans.storage import has_money
from planning.catalogue.serializers import CodesSerializer
from planning.periods import Grain
from planning.portfolios.index import SeriesIndex
from planning.web.serializers import PeriodStart

_PRICED = "Where the portfolio has a currency, revenue or planned prices."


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
    currency = serializers.CharField(required=False)
    price = serializers.ListField(
        child=serializers.FloatField(allow_null=True), required=False, help_text=_PRICED
    )
    revenue = serializers.ListField(
        child=serializers.FloatField(allow_null=True), required=False, help_text=_PRICED
    )


def listed_series(
    index: SeriesIndex, numbers: PlanNumbers, grain: Grain, rows: Sequence[int]
) -> list[dict[str, Any]]:
    periods = [grain.start_of(period) for period in numbers.periods]
    is_priced = has_money(numbers.prices, index)

    def money(row: int) -> dict[str, Any]:
        prices = numbers.prices.planned[row]
        figures = {"price": prices, "revenue": prices * numbers.plan[row]}
        return {"currency": numbers.prices.currency} | {
            name: [None if math.isnan(one) else one for one in values.tolist()]
            for name, values in figures.items()
        }

    return [
        {
            "series": int(index.series_ids[row]),
            **index.codes(row),
            "unit": str(index.units[row]),
            "periods": periods,
            **{name: getattr(numbers, name)[row].tolist() for name in NUMBERS},
            **(money(row) if is_priced else {}),
        }
        for row in rows
    ]
