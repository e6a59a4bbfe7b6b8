from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from adjustments.cycles.access import visible_cycles
from adjustments.cycles.models import Cycle, WeightScheme
from adjustments.cycles.rest import VisibleViewSet, with_periods
from adjustments.cycles.terms import TERMS
from adjustments.meeting import returning
from adjustments.workflow import services
from forecasting.runs.models import Run
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.portfolios.models import Portfolio
from planning.web.serializers import PeriodStart, one_of, parsed, version_seen


class CycleSerializer(serializers.ModelSerializer[Cycle]):
    portfolio_name = serializers.CharField(source="portfolio.name")
    state = one_of(Cycle.State.values)
    weight_scheme = one_of(WeightScheme.values)
    first_period = PeriodStart("grain")
    first_open = PeriodStart("grain")
    last_open = PeriodStart("grain")

    class Meta:
        model = Cycle
        fields = [
            *("id", "portfolio", "portfolio_name", "run", "state", "version", "opened_at"),
            *("first_period", "horizon", "carry", *TERMS),
        ]


class _Terms(serializers.Serializer[Any]):
    name = serializers.CharField(required=False, max_length=120)
    first_open = serializers.DateField(required=False)
    last_open = serializers.DateField(required=False)
    weight_scheme = one_of(WeightScheme.values, required=False)
    is_blind = serializers.BooleanField(required=False)
    asks_second = serializers.BooleanField(required=False)
    limit_up = serializers.FloatField(required=False, allow_null=True, help_text="In percent.")
    limit_down = serializers.FloatField(required=False, allow_null=True, help_text="In percent.")
    classes = serializers.DictField(
        child=serializers.ListField(child=serializers.CharField()),
        required=False,
        help_text='Which series go to the experts, such as {"abc": ["A"], "xyz": ["X", "Y"]}.',
    )


class OpenCycleSerializer(_Terms):
    """What is left out comes from the portfolio's last cycle, and the run is the latest."""

    portfolio = serializers.PrimaryKeyRelatedField(queryset=Portfolio.objects.all())
    run = serializers.PrimaryKeyRelatedField(queryset=Run.objects.all(), required=False)
    experts = serializers.ListField(
        child=serializers.PrimaryKeyRelatedField(queryset=User.objects.all()), required=False
    )
    carry = serializers.BooleanField(
        default=False, help_text="Answers and decisions stand until changed, or their periods pass."
    )


class ChangeCycleSerializer(_Terms):
    version = version_seen()


class CancelCycleSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField()


class CycleViewSet(VisibleViewSet):
    """An expert sees the cycles on whose panel they sit."""

    queryset = Cycle.objects.none()
    serializer_class = CycleSerializer
    filterset_fields = ["portfolio", "state"]

    def visible(self, user: User) -> QuerySet[Cycle]:
        return visible_cycles(user)

    @extend_schema(request=OpenCycleSerializer, responses={201: CycleSerializer})
    def create(self, request: Request) -> Response:
        actor, given = self.require(Role.PLANNER), parsed(OpenCycleSerializer, request)
        cycle = services.open_cycle(actor=actor, **with_periods(given, given["portfolio"].grain))
        return Response(CycleSerializer(cycle).data, status.HTTP_201_CREATED)

    @extend_schema(request=ChangeCycleSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        actor, cycle = self.require(Role.PLANNER), self.get_object()
        terms = with_periods(parsed(ChangeCycleSerializer, request), cycle.grain)
        return Response(
            CycleSerializer(services.update_cycle(actor=actor, cycle=cycle, **terms)).data
        )

    @extend_schema(request=None)
    @action(["post"], detail=True, url_path="go-to-meeting")
    def go_to_meeting(self, request: Request, pk: str) -> Response:
        """Closes the open round, if there is one."""
        cycle = services.go_to_meeting(actor=self.require(Role.PLANNER), cycle=self.get_object())
        return Response(CycleSerializer(cycle).data)

    @extend_schema(request=None)
    @action(["post"], detail=True, url_path="return-to-experts")
    def return_to_experts(self, request: Request, pk: str) -> Response:
        """Only until the meeting's first decision or approval."""
        actor = self.require(Role.PLANNER)
        cycle = returning.return_to_experts(actor=actor, cycle=self.get_object())
        return Response(CycleSerializer(cycle).data)

    @extend_schema(request=CancelCycleSerializer)
    @action(["post"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        actor, given = self.require(Role.PLANNER), parsed(CancelCycleSerializer, request)
        cycle = services.cancel_cycle(actor=actor, cycle=self.get_object(), **given)
        return Response(CycleSerializer(cycle).data)


VIEWSETS = [("cycles", CycleViewSet, "cycle")]
