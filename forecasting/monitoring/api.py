import django_filters
from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from forecasting.monitoring.models import Alert, Limits
from forecasting.monitoring.selectors import limits_of
from forecasting.monitoring.services import acknowledge, set_limits
from planning.accounts.roles import Role
from planning.portfolios.access import READERS
from planning.portfolios.columns import SERIES_RELATED
from planning.portfolios.models import Portfolio
from planning.web.rest import caller
from planning.web.serializers import parsed, version_seen


class AlertSerializer(serializers.ModelSerializer[Alert]):
    kind = serializers.CharField(help_text="tracking, surprise, naive, error or drivers.")
    message = serializers.CharField()
    subject = serializers.CharField(help_text="The series, or the group whose alerts this folds.")
    series_ids = serializers.ListField(
        source="misses", child=serializers.IntegerField(), help_text="All that it stands for."
    )

    class Meta:
        model = Alert
        fields = ["id", "portfolio", "series", "kind", "message", "value", "limit", "missed"]
        fields += ["raised_at", "acknowledged_at", "note", "subject", "series_ids"]


class AcknowledgementSerializer(serializers.Serializer):
    note = serializers.CharField(default="", allow_blank=True, max_length=1000)


class AlertFilter(django_filters.FilterSet):
    open = django_filters.BooleanFilter("acknowledged_at", "isnull")

    class Meta:
        model = Alert
        fields = ["portfolio", "series", "kind"]


class AlertViewSet(viewsets.ReadOnlyModelViewSet[Alert]):
    """Baselines that have gone off track, the largest first."""

    roles = READERS
    queryset = Alert.objects.prefetch_related(*SERIES_RELATED)
    serializer_class = AlertSerializer
    filterset_class = AlertFilter

    @extend_schema(request=AcknowledgementSerializer)
    @action(detail=True, methods=["post"])
    def acknowledge(self, request: Request, pk: str) -> Response:
        given = parsed(AcknowledgementSerializer, request)
        acknowledge(actor=caller(request), alert_ids=[self.get_object().pk], **given)
        return self.retrieve(request)


class MonitoringLimitsSerializer(serializers.Serializer):
    version = version_seen()
    tracking = serializers.FloatField(help_text="In MAD.")
    error = serializers.FloatField(help_text="A fraction of sales.")
    r2 = serializers.FloatField()
    smallest = serializers.FloatField(
        required=False, help_text="The smallest miss that alerts, as a fraction of the baseline."
    )


class LimitsView(generics.GenericAPIView[Limits]):
    """The limits past which a portfolio's series raise alerts."""

    roles = READERS
    writers = (Role.PLANNER,)
    serializer_class = MonitoringLimitsSerializer

    def get(self, request: Request, portfolio_id: int) -> Response:
        limits = limits_of(get_object_or_404(Portfolio, pk=portfolio_id))
        return Response(MonitoringLimitsSerializer(limits).data)

    def put(self, request: Request, portfolio_id: int) -> Response:
        portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
        given = parsed(MonitoringLimitsSerializer, request)
        set_limits(actor=caller(request), portfolio=portfolio, **given)
        return self.get(request, portfolio_id)


VIEWSETS = [("alerts", AlertViewSet, "alert")]
urlpatterns = [
    path(
        "portfolios/<int:portfolio_id>/monitoring/", LimitsView.as_view(), name="monitoring-limits"
    )
]
