import pandas as pd
from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status, views
from rest_framework.request import Request
from rest_framework.response import Response

from planning.accounts.roles import Role
from planning.current.models import CurrentFigures
from planning.current.services import import_current
from planning.imports.api.actuals import MOST_ROWS
from planning.imports.api.files import ImportSerializer
from planning.periods import Grain
from planning.portfolios.models import Portfolio
from planning.portfolios.parameters import period_holding
from planning.text import Refusal
from planning.web.rest import caller
from planning.web.serializers import parsed


class CurrentRowSerializer(serializers.Serializer):
    product = serializers.CharField(max_length=200)
    site = serializers.CharField(max_length=200, required=False)
    customer = serializers.CharField(max_length=200, required=False)
    day = serializers.DateField(help_text="When it was sold, or when the order is due.")
    quantity = serializers.FloatField(min_value=-1e15, max_value=1e15)
    revenue = serializers.FloatField(min_value=-1e15, max_value=1e15, required=False)


class CurrentRowsSerializer(serializers.Serializer):
    rows = serializers.ListField(child=CurrentRowSerializer(), max_length=MOST_ROWS)


@extend_schema(request=CurrentRowsSerializer, responses={201: ImportSerializer})
class SalesToDateView(views.APIView):
    """Replace the sales to date from the rows' first day to their last. It can be undone."""

    roles = (Role.PLANNER,)
    kind = CurrentFigures.Kind.SALES.value

    def post(self, request: Request, portfolio_id: int) -> Response:
        portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
        rows = parsed(CurrentRowsSerializer, request)["rows"]
        if not rows and self.kind == CurrentFigures.Kind.SALES:
            raise Refusal("There are no sales to import.", on="rows")
        frame = pd.DataFrame(
            rows or dict.fromkeys([*portfolio.dimension_names, "day", "quantity"], ())
        )
        days = {day: period_holding(Grain.DAY, day, "day") for day in frame["day"].unique()}
        entry = import_current(
            actor=caller(request),
            portfolio=portfolio,
            kind=self.kind,
            frame=frame.assign(period=frame["day"].map(days).astype(int)),
            source="API",
        )
        return Response(ImportSerializer(entry).data, status.HTTP_201_CREATED)


class OrdersView(SalesToDateView):
    """Replace all the open orders. With no rows, none is left. It can be undone."""

    kind = CurrentFigures.Kind.ORDERS.value


urlpatterns = [
    path(
        "portfolios/<int:portfolio_id>/sales-to-date/",
        SalesToDateView.as_view(),
        name="sales-to-date",
    ),
    path("portfolios/<int:portfolio_id>/orders/", OrdersView.as_view(), name="orders"),
]
