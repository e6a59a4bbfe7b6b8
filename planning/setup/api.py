from datetime import date
from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, views, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from planning.accounts.access import members_of, require_visible
from planning.accounts.models import User
from planning.catalogue.dimensions import DIMENSION_NAMED
from planning.catalogue.scope import Scope
from planning.masterdata.lifecycle import launch_product
from planning.portfolios import services
from planning.portfolios.access import KEEPERS, READERS
from planning.portfolios.models import GRAIN_CHOICES, Portfolio, Series
from planning.portfolios.parameters import SeriesFilter
from planning.setup.members import set_members
from planning.web.rest import caller
from planning.web.serializers import parsed


class PortfolioSerializer(serializers.ModelSerializer):
    grain = serializers.ChoiceField(GRAIN_CHOICES, source="grain_name", required=False)
    last_period = serializers.SerializerMethodField(
        help_text="The last complete period with sales."
    )

    class Meta:
        model = Portfolio
        fields = [
            "id",
            "name",
            "description",
            "grain",
            "horizon",
            "time_zone",
            "country",
            "province",
            "currency",
            "first_fiscal_month",
            "is_simulated",
            "has_customers",
            "last_period",
        ]
        read_only_fields = ["is_simulated"]

    def get_last_period(self, portfolio: Portfolio) -> date | None:
        period = portfolio.last_period
        return None if period is None else portfolio.grain.start_of(period)


class PortfolioViewSet(viewsets.ModelViewSet):
    """Series that are planned together. One with runs or cycles cannot be deleted."""

    roles = READERS
    writers = KEEPERS
    http_method_names = ["get", "post", "patch", "delete", "head", "options"]
    queryset = Portfolio.objects.all()
    serializer_class = PortfolioSerializer
    filterset_fields = ["name"]

    def perform_create(self, serializer: Any) -> None:
        values = dict(serializer.validated_data)
        grain = values.pop("grain_name", "month")
        serializer.instance = services.create_portfolio(
            actor=caller(self.request), grain=grain, **values
        )

    def perform_update(self, serializer: Any) -> None:
        services.change_portfolio(
            actor=caller(self.request),
            portfolio=serializer.instance,
            changes=serializer.validated_data,
        )

    def perform_destroy(self, instance: Portfolio) -> None:
        services.delete_portfolio(actor=caller(self.request), portfolio=instance)


class MembersSerializer(serializers.Serializer[Any]):
    members = serializers.ListField(
        child=serializers.PrimaryKeyRelatedField(queryset=User.objects.all()),
        help_text="Users. With none, the portfolio is open to everyone.",
    )
    seen = serializers.ListField(
        child=serializers.IntegerField(),
        required=False,
        write_only=True,
        help_text="The members as last read. If they have changed since, the answer is 409.",
    )


class MembersView(views.APIView):
    """The only people who see a limited portfolio."""

    roles = KEEPERS

    @extend_schema(responses=MembersSerializer)
    def get(self, request: Request, portfolio_id: int) -> Response:
        portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
        return Response({"members": sorted(members_of(portfolio.pk))})

    @extend_schema(request=MembersSerializer, responses=MembersSerializer)
    def put(self, request: Request, portfolio_id: int) -> Response:
        portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
        set_members(
            actor=caller(request), portfolio=portfolio, **parsed(MembersSerializer, request)
        )
        return self.get(request, portfolio_id)


class SeriesSerializer(serializers.ModelSerializer):
    product_code = serializers.CharField(source="product.code", read_only=True)
    site_code = serializers.CharField(source="site.code", read_only=True)
    customer_code = serializers.CharField(source="customer.code", read_only=True, allow_null=True)

    class Meta:
        model = Series
        fields = [
            "id",
            "portfolio",
            "product",
            "product_code",
            "site",
            "site_code",
            "customer",
            "customer_code",
            "abc",
            "xyz",
            "pattern",
        ]
        # The service checks for a twin. The constraints would make `customer` required.
        validators: list[Any] = []
        extra_kwargs = {"customer": {"required": False}}


class SeriesViewSet(mixins.CreateModelMixin, viewsets.ReadOnlyModelViewSet):
    """Sales create series; create one here to plan it before it sells."""

    roles = READERS
    writers = KEEPERS
    queryset = Series.objects.select_related(*DIMENSION_NAMED).order_by("pk")
    serializer_class = SeriesSerializer
    filterset_class = SeriesFilter

    def perform_create(self, serializer: Any) -> None:
        given = serializer.validated_data
        require_visible(caller(self.request), given["portfolio"])
        [serializer.instance] = launch_product(
            actor=caller(self.request),
            portfolio=given["portfolio"],
            product=given["product"],
            places=[Scope(**{name: given[name].pk for name in DIMENSION_NAMED if given.get(name)})],
        )


VIEWSETS = [("portfolios", PortfolioViewSet, "portfolio"), ("series", SeriesViewSet, "series")]
urlpatterns = [
    path("portfolios/<int:portfolio_id>/members/", MembersView.as_view(), name="members")
]
