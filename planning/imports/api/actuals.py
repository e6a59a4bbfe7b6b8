import math
from itertools import dropwhile
from typing import Any

import numpy as np
import pandas as pd
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from planning.accounts.roles import Role
from planning.catalogue.dimensions import DIMENSION_NAMED
from planning.catalogue.serializers import CodesSerializer
from planning.history.selectors import load_history
from planning.imports.api.files import ImportSerializer
from planning.imports.recording import import_sales
from planning.portfolios.access import READERS
from planning.portfolios.models import Portfolio, Series
from planning.portfolios.parameters import SeriesFilter, period_starting
from planning.text import Refusal
from planning.web.rest import caller
from planning.web.serializers import parsed

MOST_ROWS = 50_000


class ActualSerializer(serializers.Serializer):
    period = serializers.DateField()
    quantity = serializers.FloatField(allow_null=True, help_text="Null where sales are unknown.")


class SeriesActualsSerializer(CodesSerializer):
    actuals = ActualSerializer(many=True)


class SaleSerializer(serializers.Serializer):
    product = serializers.CharField(max_length=200)
    site = serializers.CharField(max_length=200, default="all")
    customer = serializers.CharField(
        max_length=200, required=False, help_text="In every row, or in none."
    )
    period = serializers.DateField(help_text="The day on which the period starts.")
    quantity = serializers.FloatField(min_value=-1e15, max_value=1e15)
    revenue = serializers.FloatField(min_value=-1e15, max_value=1e15, required=False)


class SalesSerializer(serializers.Serializer):
    rows = serializers.ListField(child=SaleSerializer(), min_length=1, max_length=MOST_ROWS)
    count_as_complete = serializers.BooleanField(
        default=False, help_text="Accept periods that are not over yet."
    )


class ActualsView(generics.GenericAPIView):
    roles = READERS
    queryset = Series.objects.select_related(*DIMENSION_NAMED).order_by("pk")
    serializer_class = SeriesActualsSerializer
    filterset_class = SeriesFilter

    @extend_schema(
        operation_id="portfolios_actuals_list", responses=SeriesActualsSerializer(many=True)
    )
    def get(self, request: Request, portfolio_id: int) -> Response:
        """What each series sold, from its first period to the last complete one."""
        portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
        chosen = self.filter_queryset(self.get_queryset().filter(portfolio=portfolio))
        page = list(self.paginate_queryset(chosen) or ())
        history = load_history(portfolio, np.array([series.pk for series in page], dtype=np.int64))
        starts = portfolio.grain.starts_of(history.periods).astype(str).tolist()
        rows = zip(page, history.values.tolist(), strict=True)
        return self.get_paginated_response(
            [_listed(portfolio, series, starts, row) for series, row in rows]
        )

    @extend_schema(request=SalesSerializer, responses={201: ImportSerializer})
    def post(self, request: Request, portfolio_id: int) -> Response:
        """Write the given values, all or none, as an import that can be undone.

        Members are created as needed. In a new period, a series with no row counts as
        zero until it gets one, and `warnings` says so. For more than 50,000 rows, import a file.
        """
        caller(request).require(Role.PLANNER)
        portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
        given = parsed(SalesSerializer, request)
        frame = pd.DataFrame(given["rows"])
        if frame["quantity"].isna().any():
            raise Refusal("Quantities must be finite numbers.", on="rows")
        if "customer" in frame and frame["customer"].isna().any():
            raise Refusal("Name a customer in every row, or in none.", on="rows")
        periods = {day: period_starting(portfolio, day) for day in frame["period"].unique()}
        if max(periods.values()) >= portfolio.current_period and not given["count_as_complete"]:
            raise Refusal(
                "The period starting %(day)s is not over yet.",
                on="count_as_complete",
                day=max(periods),
            )
        frame["period"] = frame["period"].map(periods)
        entry = import_sales(actor=caller(request), portfolio=portfolio, frame=frame, source="API")
        return Response(ImportSerializer(entry).data, status.HTTP_201_CREATED)


def _listed(
    portfolio: Portfolio, series: Series, starts: list[str], quantities: list[float]
) -> dict[str, Any]:
    pairs = dropwhile(lambda pair: math.isnan(pair[1]), zip(starts, quantities, strict=True))
    actuals = [
        {"period": day, "quantity": None if math.isnan(sold) else sold} for day, sold in pairs
    ]
    return {
        "series": series.pk,
        **{name: getattr(series, name).code for name in portfolio.dimension_names},
        "actuals": actuals,
    }
