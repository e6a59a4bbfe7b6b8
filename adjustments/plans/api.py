from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import path
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from adjustments.plans.access import READERS
from adjustments.plans.comparison_api import ComparisonView
from adjustments.plans.exports import csv_export
from adjustments.plans.large_workbooks import is_large, kept_workbook, order_workbook
from adjustments.plans.models import Plan
from adjustments.plans.money_api import OutlookView, RemainingExport
from adjustments.plans.selectors import all_plans, index_of_plan, numbers_of
from adjustments.plans.serializers import PlanSerializer, PlanSeriesSerializer, listed_series
from adjustments.plans.workbook import xlsx_export
from planning.catalogue.scope import Scope
from planning.catalogue.serializers import SCOPE_PARAMETERS
from planning.portfolios.models import Portfolio
from planning.text import Refusal
from planning.waits import unless_locked
from planning.web.rest import PREFER_ASYNC, caller, prefers_async
from planning.web.rest_downloads import DownloadView
from planning.web.spreadsheets import XLSX

_LAYOUTS = ["long", "wide"]


class PlanFilter(filters.FilterSet):
    portfolio = filters.ModelChoiceFilter("cycle__portfolio", queryset=Portfolio.objects.all())
    is_current = filters.BooleanFilter()

    class Meta:
        model = Plan
        fields = ["cycle"]


class PlanViewSet(viewsets.ReadOnlyModelViewSet):
    """Approved plans, newest first. Every revision is kept, and none can be changed."""

    roles = READERS
    queryset = all_plans().select_related("cycle")
    serializer_class = PlanSerializer
    filterset_class = PlanFilter

    @extend_schema(parameters=SCOPE_PARAMETERS, responses=PlanSeriesSerializer(many=True))
    @action(["get"], detail=True, filter_backends=[])
    def series(self, request: Request, pk: str) -> Response:
        """The plan's numbers, series by series."""
        plan = self.get_object()
        layout = index_of_plan(plan)
        page = self.paginate_queryset(layout.rows(Scope.from_query(request.query_params)).tolist())
        return self.get_paginated_response(
            listed_series(layout, numbers_of(plan), plan.grain, page or ())
        )


class CsvExport(DownloadView):
    roles = READERS

    @extend_schema(
        parameters=[*SCOPE_PARAMETERS, OpenApiParameter("layout", enum=_LAYOUTS, default="long")],
        responses={(200, "text/csv"): OpenApiTypes.STR},
    )
    def get(self, request: Request, plan_id: int) -> HttpResponseBase:
        """Long: the codes, period, baseline, consensus, plan, unconstrained, unit.

        Where the portfolio has a currency, revenue or planned prices, price and revenue follow.
        """
        layout = request.query_params.get("layout", "long")
        if layout not in _LAYOUTS:
            raise Refusal("Choose one of: %(choices)s.", on="layout", choices=_LAYOUTS)
        plan, scope = get_object_or_404(Plan, pk=plan_id), Scope.from_query(request.query_params)
        return csv_export(plan, scope, wide=layout == "wide")


class XlsxExport(DownloadView):
    roles = READERS

    @extend_schema(
        parameters=[*SCOPE_PARAMETERS, PREFER_ASYNC],
        responses={(200, XLSX): OpenApiTypes.BINARY, 202: None},
    )
    def get(self, request: Request, plan_id: int) -> HttpResponseBase:
        """A workbook with the plan, its bridge and its decisions.

        With `Prefer: respond-async`, a large one is made by a job: ask again while you get 202.
        """
        plan, scope = get_object_or_404(Plan, pk=plan_id), Scope.from_query(request.query_params)
        if kept := kept_workbook(plan, scope):
            return kept
        if prefers_async(request) and is_large(plan, scope):
            with unless_locked():
                order_workbook(actor=caller(request), plan=plan, scope=scope)
            return Response(status=202, headers={"Retry-After": "5"})
        return xlsx_export(plan, scope)


VIEWSETS = [("plans", PlanViewSet, "plan")]
urlpatterns = [
    path("plans/<int:plan_id>/comparison/", ComparisonView.as_view(), name="plan-comparison"),
    path("plans/<int:plan_id>/export.csv", CsvExport.as_view(), name="plan-csv"),
    path("plans/<int:plan_id>/export.xlsx", XlsxExport.as_view(), name="plan-xlsx"),
    path("plans/<int:plan_id>/outlook/", OutlookView.as_view(), name="plan-outlook"),
    path(
        "portfolios/<int:portfolio_id>/remaining.csv", RemainingExport.as_view(), name="remaining"
    ),
]
