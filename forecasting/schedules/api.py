from datetime import datetime

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import path
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from forecasting.schedules.models import CHOICES, Firing, Schedule
from forecasting.schedules.services import schedule_of, set_schedule
from forecasting.schedules.timetable import next_time
from planning.accounts.roles import Role
from planning.portfolios.models import Portfolio
from planning.web.rest import caller
from planning.web.serializers import parsed, version_seen


class ScheduleSerializer(serializers.ModelSerializer[Schedule]):
    time_zone = serializers.CharField(source="portfolio.time_zone", read_only=True)
    next_at = serializers.SerializerMethodField()
    version = version_seen()

    class Meta:
        model = Schedule
        fields = [*CHOICES, "time_zone", "next_at", "version"]

    def get_next_at(self, schedule: Schedule) -> datetime | None:
        return next_time(schedule)


class FiringSerializer(serializers.ModelSerializer[Firing]):
    state = serializers.CharField(help_text="due, no_sales, running, done, failed or skipped.")
    outcome = serializers.CharField(allow_null=True)

    class Meta:
        model = Firing
        fields = ["id", "due_at", "state", "run", "outcome"]


class ScheduleView(generics.GenericAPIView[Schedule]):
    """A portfolio's schedule. A field that is left out keeps its value."""

    roles = (Role.PLANNER,)
    serializer_class = ScheduleSerializer

    def get(self, request: Request, portfolio_id: int) -> Response:
        schedule = schedule_of(get_object_or_404(Portfolio, pk=portfolio_id))
        return Response(ScheduleSerializer(schedule).data)

    def put(self, request: Request, portfolio_id: int) -> Response:
        portfolio = get_object_or_404(Portfolio, pk=portfolio_id)
        given = parsed(ScheduleSerializer, request)
        schedule = set_schedule(actor=caller(request), portfolio=portfolio, **given)
        return Response(ScheduleSerializer(schedule).data)


class FiringsView(generics.ListAPIView[Firing]):
    """Each time that the schedule came due, the latest first."""

    roles = (Role.PLANNER,)
    queryset = Firing.objects.none()
    serializer_class = FiringSerializer
    filterset_fields = ["state"]

    def get_queryset(self) -> QuerySet[Firing]:
        portfolio = get_object_or_404(Portfolio, pk=self.kwargs["portfolio_id"])
        return Firing.objects.filter(schedule_id=portfolio.pk)


urlpatterns = [
    path("portfolios/<int:portfolio_id>/schedule/", ScheduleView.as_view(), name="schedule"),
    path("portfolios/<int:portfolio_id>/schedule/firings/", FiringsView.as_view(), name="firings"),
]
