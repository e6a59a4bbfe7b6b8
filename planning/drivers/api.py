import math
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from planning.accounts.roles import Role
from planning.arrays import pack_floats, unpack_floats
from planning.catalogue.dimensions import LEVELS
from planning.catalogue.models import Channel, Customer, Family, Product, Region, Site
from planning.catalogue.scope import Scope
from planning.drivers import services
from planning.drivers.calendars import calendar_values
from planning.drivers.models import Driver, DriverValues
from planning.history.merging import stored_span
from planning.portfolios.access import READERS
from planning.portfolios.models import Portfolio
from planning.portfolios.parameters import period_starting
from planning.web.rest import caller
from planning.web.serializers import parsed


class DriverSerializer(serializers.ModelSerializer):
    class Meta:
        model = Driver
        fields = ["id", "portfolio", "name", "calendar"]


class DriverValueSerializer(serializers.Serializer):
    period = serializers.DateField()
    value = serializers.FloatField(allow_null=True, help_text="Null clears the value.")


class DriverPlaceSerializer(serializers.Serializer):
    product = serializers.PrimaryKeyRelatedField(
        queryset=Product.objects.all(), allow_null=True, default=None, help_text="Null for all."
    )
    site = serializers.PrimaryKeyRelatedField(
        queryset=Site.objects.all(), allow_null=True, default=None, help_text="Null for all."
    )
    customer = serializers.PrimaryKeyRelatedField(
        queryset=Customer.objects.all(), allow_null=True, default=None, help_text="Null for all."
    )
    values = serializers.ListField(child=DriverValueSerializer(), min_length=1, max_length=20_000)


class DriverWriteSerializer(DriverPlaceSerializer):
    portfolio = serializers.PrimaryKeyRelatedField(queryset=Portfolio.objects.all())
    name = serializers.CharField(max_length=200)
    family = serializers.PrimaryKeyRelatedField(
        queryset=Family.objects.all(),
        allow_null=True,
        default=None,
        help_text="Each of its products.",
    )
    region = serializers.PrimaryKeyRelatedField(
        queryset=Region.objects.all(), allow_null=True, default=None, help_text="Each of its sites."
    )
    channel = serializers.PrimaryKeyRelatedField(
        queryset=Channel.objects.all(),
        allow_null=True,
        default=None,
        help_text="Each of its customers.",
    )


class DriverViewSet(mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet):
    """Outside variables, past and future."""

    roles = READERS
    writers = (Role.PLANNER,)
    queryset = Driver.objects.select_related("portfolio").order_by("pk")
    serializer_class = DriverSerializer
    filterset_fields = ["portfolio", "name"]

    @extend_schema(request=DriverWriteSerializer, responses=DriverSerializer)
    def create(self, request: Request) -> Response:
        """Set values of the driver with this name, creating it if need be."""
        given = parsed(DriverWriteSerializer, request)
        portfolio = given["portfolio"]
        driver = services.set_driver_values(
            actor=caller(request),
            portfolio=portfolio,
            name=given["name"],
            values={
                period_starting(portfolio, one["period"]): one["value"] for one in given["values"]
            },
            scope=Scope(**{name: given[name].pk for name in LEVELS if given[name]}),
        )
        return Response(DriverSerializer(driver).data)

    @extend_schema(responses=DriverPlaceSerializer(many=True))
    @action(["get"], detail=True, filter_backends=[])
    def values(self, request: Request, pk: str) -> Response:
        """The known values, for each scope that has its own."""
        driver = self.get_object()
        rows: Any = [_from_calendar(driver)] if driver.calendar else driver.values.order_by("pk")
        page = self.paginate_queryset(rows) or ()
        return self.get_paginated_response([_listed(driver.portfolio, row) for row in page])

    def perform_destroy(self, instance: Driver) -> None:
        services.delete_driver(actor=caller(self.request), driver=instance)


def _from_calendar(driver: Driver) -> DriverValues:
    portfolio = driver.portfolio
    span = stored_span(portfolio) or range(portfolio.current_period, portfolio.current_period)
    numbers = calendar_values(portfolio, driver.calendar, span.start, len(span) + portfolio.horizon)
    return DriverValues(first_period=span.start, numbers=pack_floats(numbers))


def _listed(portfolio: Portfolio, row: DriverValues) -> dict[str, Any]:
    values = [
        {"period": portfolio.grain.start_of(period), "value": value}
        for period, value in enumerate(unpack_floats(row.numbers).tolist(), row.first_period)
        if not math.isnan(value)
    ]
    return {**row.members, "values": values}


VIEWSETS = [("drivers", DriverViewSet, "driver")]
