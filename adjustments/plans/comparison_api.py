from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from adjustments.plans.access import READERS
from adjustments.plans.comparison import Comparison
from adjustments.plans.models import Plan
from adjustments.plans.money_api import SplitSerializer
from adjustments.plans.selectors import numbers_of
from planning.catalogue.serializers import SCOPE_PARAMETERS, CodesSerializer
from planning.portfolios.slices import Slice
from planning.text import Refusal
from planning.web.serializers import id_field


class _Other(serializers.Serializer[Any]):
    other = id_field(required=False, help_text="Of the same portfolio. By default the one before.")


class ChangedSeriesSerializer(CodesSerializer):
    series = None  # type: ignore[assignment]
    unit = serializers.CharField()
    earlier = serializers.FloatField()
    later = serializers.FloatField()
    difference = serializers.FloatField()
    change = serializers.FloatField(allow_null=True, help_text="A fraction. Null from zero.")


class ComparisonSerializer(serializers.Serializer[Any]):
    earlier = serializers.IntegerField(help_text="A plan.")
    later = serializers.IntegerField(help_text="A plan.")
    periods = serializers.ListField(
        child=serializers.DateField(),
        help_text="Those that both hold. If none, each plan is added up over its own.",
    )
    measure = serializers.CharField(help_text="Only series that have this measure are compared.")
    measures = serializers.ListField(child=serializers.CharField(), help_text="Those to ask for.")
    dropped = serializers.IntegerField(help_text="Series that only the earlier plan has.")
    split = SplitSerializer(allow_null=True, help_text="Of the whole change, in money.")
    count = serializers.IntegerField()
    next = serializers.URLField(allow_null=True)
    previous = serializers.URLField(allow_null=True)
    results = ChangedSeriesSerializer(many=True)


class _Listed(serializers.Serializer[Any]):
    measure = serializers.CharField(required=False, help_text="One of the answer's `measures`.")
    page = serializers.IntegerField(required=False)
    page_size = serializers.IntegerField(required=False)


class ComparisonView(generics.GenericAPIView):
    roles = READERS

    @extend_schema(parameters=[_Other, _Listed, *SCOPE_PARAMETERS], responses=ComparisonSerializer)
    def get(self, request: Request, plan_id: int) -> Response:
        """The series that differ between two plans, the largest change first."""
        plan = get_object_or_404(Plan, pk=plan_id)
        comparison = Comparison(plan, _other_plan(plan, request))
        prices = numbers_of(comparison.later).prices
        query = request.query_params.dict() | {"in": request.query_params.get("measure")}
        part = Slice.from_query(query, comparison.index, prices)
        changed: Any = comparison.changed_series(part)
        described = {
            "earlier": comparison.earlier.pk,
            "later": comparison.later.pk,
            "periods": [plan.grain.start_of(period) for period in comparison.shared],
            "measure": part.measure.key,
            "measures": [one.key for one in part.measures],
            "split": comparison.split(part),
            "dropped": comparison.dropped,
            **self.get_paginated_response(self.paginate_queryset(changed)).data,
        }
        return Response(ComparisonSerializer(described).data)


def _other_plan(plan: Plan, request: Request) -> Plan:
    asked = _Other(data=request.query_params)
    asked.is_valid(raise_exception=True)
    plans = Plan.objects.filter(cycle__portfolio=plan.cycle.portfolio_id).order_by("pk")
    pk = asked.validated_data.get("other")
    other = (plans.filter(pk=pk) if pk else plans.filter(pk__lt=plan.pk)).last()
    if other is None:
        raise Refusal("Name another plan of this portfolio to compare with.", on="other")
    return other
