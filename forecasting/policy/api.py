from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from forecasting.engine import METHODS, Choice
from forecasting.policy.models import ForecastPolicy, Pin
from forecasting.policy.selectors import policy_of
from forecasting.policy.services import pin_method, set_policy, unpin
from planning.accounts.roles import Role
from planning.portfolios.access import READERS
from planning.portfolios.models import Portfolio, Series
from planning.web.rest import caller
from planning.web.serializers import version_seen


class MethodParameterSerializer(serializers.Serializer):
    name = serializers.CharField()
    kind = serializers.CharField(help_text="number, integer, numbers (a list) or choice.")
    low = serializers.FloatField()
    high = serializers.FloatField()
    options = serializers.SerializerMethodField()

    def get_options(self, parameter: Any) -> list[str]:
        return list(parameter.choices)


class MethodSerializer(serializers.Serializer):
    name = serializers.CharField()
    family = serializers.CharField()
    description = serializers.CharField()
    parameters = MethodParameterSerializer(many=True)


class SeenVersionSerializer(serializers.Serializer):
    version = version_seen()


class MethodChoiceSerializer(SeenVersionSerializer):
    method = serializers.CharField(help_text="A name from /methods/.")
    parameters = serializers.DictField(default=dict, help_text="Those left out are fitted.")
    force = serializers.CharField(default="unknown", help_text="growth, decay or unknown.")
    ignored_drivers = serializers.ListField(child=serializers.CharField(), default=list)

    def arguments(self) -> dict[str, Any]:
        self.is_valid(raise_exception=True)
        given = dict(self.validated_data)
        choice = Choice(given.pop("method"), given.pop("parameters"), given.pop("force"))
        return {"choice": choice, **given}


class PolicySerializer(MethodChoiceSerializer):
    top_down = serializers.BooleanField(default=False)


class PinSerializer(MethodChoiceSerializer):
    series = serializers.IntegerField(source="pk", read_only=True)
    like = serializers.IntegerField(
        source="like_id", default=None, allow_null=True, help_text="A product, for analogy."
    )
    reason = serializers.CharField(default="", allow_blank=True, max_length=1000)


class MethodsView(generics.ListAPIView):
    """Every method and policy that can be chosen."""

    roles = READERS
    serializer_class = MethodSerializer
    filter_backends = ()

    def get_queryset(self) -> Any:
        return list(METHODS.values())


class PolicyView(generics.GenericAPIView[ForecastPolicy]):
    """How a portfolio's series are forecast, unless pinned."""

    roles = READERS
    writers = (Role.PLANNER,)
    serializer_class = PolicySerializer

    def get(self, request: Request, portfolio_id: int) -> Response:
        portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
        return Response(PolicySerializer(policy_of(portfolio)).data)

    def put(self, request: Request, portfolio_id: int) -> Response:
        portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
        given = PolicySerializer(data=request.data).arguments()
        set_policy(actor=caller(request), portfolio=portfolio, **given)
        return self.get(request, portfolio_id)


class PinsView(generics.ListAPIView[Pin]):
    """The series of a portfolio that have their own method."""

    roles = READERS
    queryset = Pin.objects.none()
    serializer_class = PinSerializer
    filterset_fields = ["method"]

    def get_queryset(self) -> QuerySet[Pin]:
        portfolio = get_object_or_404(Portfolio, pk=self.kwargs["portfolio_id"])
        return Pin.objects.filter(series__portfolio=portfolio).order_by("pk")


class PinView(generics.GenericAPIView[Pin]):
    """A series' own method. The version of a series that has none is 0."""

    roles = READERS
    writers = (Role.PLANNER,)
    serializer_class = PinSerializer

    def get(self, request: Request, series_id: int) -> Response:
        return Response(PinSerializer(get_object_or_404(Pin, pk=series_id)).data)

    def put(self, request: Request, series_id: int) -> Response:
        pin_method(**_where(request, series_id), **PinSerializer(data=request.data).arguments())
        return self.get(request, series_id)

    @extend_schema(parameters=[SeenVersionSerializer])
    def delete(self, request: Request, series_id: int) -> Response:
        seen = SeenVersionSerializer(data=request.query_params)
        seen.is_valid(raise_exception=True)
        unpin(**_where(request, series_id), **seen.validated_data)
        return Response(status=204)


def _where(request: Request, series_id: int) -> dict[str, Any]:
    series = get_object_or_404(Series, pk=series_id)
    return {"actor": caller(request), "portfolio": series.portfolio, "scope": series.scope}


urlpatterns = [
    path("methods/", MethodsView.as_view(), name="method-list"),
    path("portfolios/<int:portfolio_id>/policy/", PolicyView.as_view(), name="policy"),
    path("portfolios/<int:portfolio_id>/pins/", PinsView.as_view(), name="pin-list"),
    path("series/<int:series_id>/pin/", PinView.as_view(), name="pin"),
]
