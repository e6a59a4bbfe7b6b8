"""The year's outlook, and what remains to be sold."""

from typing import Any

from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, views
from rest_framework.request import Request
from rest_framework.response import Response

from adjustments.consensus.selectors import final_consensus
from adjustments.plans.access import READERS
from adjustments.plans.models import Plan
from adjustments.plans.outlook import Outlook, leading, year_outlook, years_of
from adjustments.plans.remaining import plan_to_export, remaining_csv
from adjustments.plans.selectors import index_of_plan, numbers_of
from planning.catalogue.scope import Scope
from planning.catalogue.serializers import SCOPE_PARAMETERS
from planning.portfolios.models import Portfolio
from planning.portfolios.slices import Slice
from planning.web.rest_downloads import DownloadView


class SplitSerializer(serializers.Serializer):
    volume = serializers.FloatField()
    price = serializers.FloatField()


class OutlookSerializer(serializers.Serializer):
    year_start = serializers.SerializerMethodField()
    unit = serializers.CharField(
        source="measure.unit", allow_null=True, help_text="Null for money."
    )
    currency = serializers.CharField(source="measure.currency")
    sold = serializers.FloatField()
    planned = serializers.FloatField()
    total = serializers.FloatField()
    pessimistic = serializers.FloatField()
    optimistic = serializers.FloatField()
    missing = serializers.IntegerField(help_text="Periods of the year beyond the plan's horizon.")
    unpriced = serializers.IntegerField(help_text="Series that lack a price.")
    budget = serializers.FloatField(allow_null=True, help_text="For the whole year.")
    gap = serializers.FloatField(allow_null=True, help_text="To the budget of the same periods.")
    last_year = serializers.FloatField(allow_null=True, help_text="In the same periods.")
    against_budget = SplitSerializer(allow_null=True)
    against_last_year = SplitSerializer(allow_null=True)

    def get_year_start(self, outlook: Outlook) -> str:
        return outlook.year.grain.start_of(outlook.year.periods.start).isoformat()


class OutlookView(views.APIView):
    roles = READERS

    @extend_schema(
        operation_id="plans_outlook_list",
        parameters=[*SCOPE_PARAMETERS, OpenApiParameter("in", description="money, or unit:kg.")],
        responses=OutlookSerializer(many=True),
    )
    def get(self, request: Request, plan_id: int) -> Response:
        """Today's actuals plus this plan, for each fiscal year that it still reaches."""
        plan = get_object_or_404(Plan, pk=plan_id)
        portfolio, numbers = plan.cycle.portfolio, numbers_of(plan)
        part = Slice.from_query(request.query_params, index_of_plan(plan), numbers.prices)
        consensus = final_consensus(plan.cycle)
        outlooks: Any = [
            year_outlook(
                portfolio, leading(portfolio, part, year), numbers, year, consensus=consensus
            )
            for year in years_of(portfolio, numbers)
        ]
        return Response(OutlookSerializer(outlooks, many=True).data)


class RemainingExport(DownloadView):
    roles = READERS

    @extend_schema(parameters=SCOPE_PARAMETERS, responses={(200, "text/csv"): OpenApiTypes.STR})
    def get(self, request: Request, portfolio_id: int) -> HttpResponseBase:
        """The plan in force: the codes, period, plan, sold, orders, remaining, unit."""
        plan = plan_to_export(get_object_or_404(Portfolio, pk=portfolio_id))
        return remaining_csv(plan, Scope.from_query(request.query_params))
