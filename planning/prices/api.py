from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from planning.catalogue.dimensions import LEVELS
from planning.catalogue.scope import Scope
from planning.portfolios.access import READERS
from planning.portfolios.parameters import period_starting
from planning.prices.models import PlannedPrice
from planning.prices.services import WRITERS, delete_price, set_price
from planning.web.rest import caller
from planning.web.serializers import PeriodStart, one_of, parsed


class PriceSerializer(serializers.ModelSerializer):
    kind = one_of(PlannedPrice.Kind.values)
    value = serializers.FloatField(help_text="The price of one unit, or the change in percent.")
    first_period = PeriodStart("portfolio.grain")
    last_period = PeriodStart("portfolio.grain", allow_null=True)

    class Meta:
        model = PlannedPrice
        fields = ["id", "portfolio", "kind", *LEVELS, "value", "first_period", "last_period"]


class SetPriceSerializer(PriceSerializer):
    first_period = serializers.DateField()  # type: ignore[assignment]
    last_period = serializers.DateField(  # type: ignore[assignment]
        required=False, allow_null=True, help_text="Without one, it holds until further notice."
    )


class PriceViewSet(mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet):
    """Planned prices and price changes. An empty scope is the total."""

    roles = READERS
    writers = WRITERS
    queryset = PlannedPrice.objects.select_related("portfolio")
    serializer_class = PriceSerializer
    filterset_fields = ["portfolio", "kind", *LEVELS]

    @extend_schema(request=SetPriceSerializer, responses={201: PriceSerializer})
    def create(self, request: Request) -> Response:
        """It replaces any of the same kind, scope and first period."""
        given = parsed(SetPriceSerializer, request)
        price = set_price(
            actor=caller(request),
            portfolio=given["portfolio"],
            kind=given["kind"],
            scope=Scope(**{level: given[level].pk for level in LEVELS if given.get(level)}),
            value=given["value"],
            **{
                name: period_starting(given["portfolio"], given[name], name)
                for name in ("first_period", "last_period")
                if given.get(name)
            },
        )
        return Response(PriceSerializer(price).data, status.HTTP_201_CREATED)

    def perform_destroy(self, instance: PlannedPrice) -> None:
        delete_price(actor=caller(self.request), price=instance)


VIEWSETS = [("prices", PriceViewSet, "price")]
