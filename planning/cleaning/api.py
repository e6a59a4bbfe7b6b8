import django_filters
from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import generics, mixins, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from planning.accounts.roles import Role
from planning.catalogue.dimensions import LEVELS
from planning.catalogue.scope import Scope
from planning.classes.api import BySeriesFilter
from planning.cleaning import outliers, serializers
from planning.cleaning.bulk import accept_or_queue, mark_or_queue
from planning.cleaning.corrections import correct, undo_corrections
from planning.cleaning.events import undo_event
from planning.cleaning.models import Event, Outlier, OutlierRule
from planning.cleaning.selectors import UNCORRECTED, rule_of
from planning.history.models import Correction
from planning.jobs.api import JobSerializer
from planning.jobs.models import Job
from planning.portfolios.access import READERS
from planning.portfolios.models import Portfolio
from planning.portfolios.parameters import period_starting
from planning.web.rest import caller
from planning.web.serializers import parsed


def _queued(job: Job) -> Response:
    return Response(JobSerializer(job).data, status.HTTP_202_ACCEPTED)


class OutlierFilter(BySeriesFilter):
    kept = django_filters.BooleanFilter()


class OutlierViewSet(mixins.ListModelMixin, viewsets.GenericViewSet[Outlier]):
    """Outliers that have no correction. History is searched after each import."""

    roles = READERS
    writers = (Role.PLANNER,)
    serializer_class = serializers.OutlierSerializer
    filterset_class = OutlierFilter
    queryset = (
        Outlier.objects.select_related("series__portfolio").filter(UNCORRECTED).order_by("pk")
    )

    @extend_schema(
        request=serializers.AcceptOutliersSerializer,
        responses={200: serializers.OutlierCountSerializer, 202: JobSerializer},
    )
    @action(detail=False, methods=["post"])
    def accept(self, request: Request) -> Response:
        """Correct these outliers. More than 2,000 are handed to a job."""
        asked = parsed(serializers.AcceptOutliersSerializer, request)
        done = accept_or_queue(actor=caller(request), **asked)
        return _queued(done) if isinstance(done, Job) else Response({"count": done})

    @extend_schema(
        request=serializers.KeepOutliersSerializer, responses=serializers.OutlierCountSerializer
    )
    @action(detail=False, methods=["post"])
    def keep(self, request: Request) -> Response:
        """Keep these outliers as real demand."""
        asked = parsed(serializers.KeepOutliersSerializer, request)
        return Response({"count": outliers.keep_outliers(actor=caller(request), **asked)})


class CorrectionViewSet(mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet[Correction]):
    """Values that the engine uses in place of actuals. Deleting one undoes it."""

    roles = READERS
    writers = (Role.PLANNER,)
    serializer_class = serializers.CorrectionSerializer
    filterset_class = BySeriesFilter
    queryset = Correction.objects.select_related(
        "series__portfolio", "series__actuals", "author"
    ).order_by("pk")

    @extend_schema(
        request=serializers.NewCorrectionSerializer,
        responses={201: serializers.CorrectionSerializer},
    )
    def create(self, request: Request) -> Response:
        asked = parsed(serializers.NewCorrectionSerializer, request)
        asked["period"] = period_starting(asked["series"].portfolio, asked["period"])
        made = correct(actor=caller(request), **asked)
        return Response(self.get_serializer(made).data, status.HTTP_201_CREATED)

    def perform_destroy(self, instance: Correction) -> None:
        portfolio = instance.series.portfolio
        undo_corrections(
            actor=caller(self.request), portfolio=portfolio, correction_ids=[instance.pk]
        )


class EventViewSet(mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet[Event]):
    """Stock-outs, past events and recurring events. Deleting one undoes its corrections."""

    roles = READERS
    writers = (Role.PLANNER,)
    serializer_class = serializers.PastEventSerializer
    filterset_fields = ["portfolio", "kind"]
    queryset = Event.objects.select_related("portfolio", "author").order_by("pk")

    @extend_schema(
        request=serializers.NewPastEventSerializer,
        responses={201: serializers.PastEventSerializer, 202: JobSerializer},
    )
    def create(self, request: Request) -> Response:
        """An event over more than 2,000 values is handed to a job."""
        asked = parsed(serializers.NewPastEventSerializer, request)
        for end in ("first_period", "last_period"):
            asked[end] = period_starting(asked["portfolio"], asked[end], on=end)
        scope = Scope(**{level: asked.pop(level, None) for level in LEVELS})
        done = mark_or_queue(actor=caller(request), scope=scope, **asked)
        if isinstance(done, Job):
            return _queued(done)
        return Response(self.get_serializer(done).data, status.HTTP_201_CREATED)

    def perform_destroy(self, instance: Event) -> None:
        undo_event(actor=caller(self.request), event=instance)


class OutlierRuleView(generics.RetrieveAPIView[OutlierRule]):
    """What counts as an outlier. Send back the `version` that you read."""

    roles = READERS
    writers = (Role.PLANNER,)
    serializer_class = serializers.OutlierRuleSerializer

    def get_object(self) -> OutlierRule:
        return rule_of(get_object_or_404(Portfolio, pk=self.kwargs["portfolio_id"]))

    def put(self, request: Request, portfolio_id: int) -> Response:
        asked = parsed(self.serializer_class, request)
        outliers.set_rule(actor=caller(request), portfolio=self.get_object().portfolio, **asked)
        return self.retrieve(request)


VIEWSETS = [
    ("outliers", OutlierViewSet, "outlier"),
    ("corrections", CorrectionViewSet, "correction"),
    ("past-events", EventViewSet, "past-event"),
]
urlpatterns = [
    path(
        "portfolios/<int:portfolio_id>/outlier-rule/",
        OutlierRuleView.as_view(),
        name="outlier-rule",
    )
]
