from typing import Any

import django_filters
import numpy as np
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from forecasting.engine import BANDS
from forecasting.engine.quantiles import column_name
from forecasting.runs import exports
from forecasting.runs.models import Run
from forecasting.runs.selectors import bands_of, baseline_of, quantiles_of, records_of, rows_in
from forecasting.runs.services import cancel_run, delete_run, start_run
from planning.accounts.access import require_visible
from planning.accounts.roles import Role
from planning.arrays import Ints
from planning.catalogue.scope import Scope
from planning.catalogue.serializers import SCOPE_PARAMETERS
from planning.jobs.selectors import progress_of
from planning.portfolios.access import READERS
from planning.portfolios.index import index_of
from planning.text import Conflict
from planning.web.rest import caller
from planning.web.rest_downloads import DownloadView
from planning.web.serializers import PeriodStart

_PARAMETERS = [
    *SCOPE_PARAMETERS,
    OpenApiParameter("quantiles", str, description="Levels between 0 and 1, such as 0.1,0.5."),
]


class RunSerializer(serializers.ModelSerializer[Run]):
    state = serializers.CharField(read_only=True, help_text="The state of its job.")
    is_active = serializers.BooleanField(read_only=True, help_text="Ask again while it is true.")
    progress = serializers.SerializerMethodField(help_text="From 0 to 1.")
    error = serializers.CharField(source="job.error", read_only=True, allow_null=True)
    first_period = PeriodStart("portfolio.grain")

    class Meta:
        model = Run
        read_only_fields = ["job", "horizon", "series_count", "method", "top_down", "source"]
        read_only_fields += ["created_at", "finished_at"]
        fields = ["id", "portfolio", "state", "is_active", "progress", "error", "first_period"]
        fields += read_only_fields

    def get_progress(self, run: Run) -> float:
        return progress_of(run.job) if run.job else float(run.is_finished)


class ForecastPeriodSerializer(serializers.Serializer):
    period = serializers.DateField()
    forecast = serializers.FloatField()
    lower_80 = serializers.FloatField()
    upper_80 = serializers.FloatField()
    lower_95 = serializers.FloatField()
    upper_95 = serializers.FloatField()
    quantiles = serializers.DictField(
        child=serializers.FloatField(),
        required=False,
        help_text="By name, such as q0.5, if asked for.",
    )


class BaselineEffectSerializer(serializers.Serializer):
    kind = serializers.CharField(help_text="calendar, event, driver, launch or season.")
    name = serializers.CharField()


class ForecastSerializer(serializers.Serializer):
    series = serializers.IntegerField()
    product_code = serializers.CharField()
    site_code = serializers.CharField()
    customer_code = serializers.CharField(required=False)
    method = serializers.CharField(help_text="What really ran.")
    reason = serializers.CharField()
    fallback_cause = serializers.CharField(allow_null=True)
    notes = serializers.ListField(child=serializers.CharField())
    effects = BaselineEffectSerializer(many=True)
    backtest = serializers.DictField(child=serializers.FloatField(allow_null=True))
    periods = ForecastPeriodSerializer(many=True)


class RunFilter(django_filters.FilterSet):
    finished = django_filters.BooleanFilter("finished_at", "isnull", exclude=True)

    class Meta:
        model = Run
        fields = ["portfolio"]


class RunViewSet(
    mixins.CreateModelMixin, mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet[Run]
):
    """Baseline runs, the latest first. Creating one starts it."""

    roles = READERS
    writers = (Role.PLANNER,)
    queryset = Run.objects.select_related("job", "portfolio")
    serializer_class = RunSerializer
    filterset_class = RunFilter

    def perform_create(self, serializer: Any) -> None:
        portfolio = serializer.validated_data["portfolio"]
        require_visible(caller(self.request), portfolio)
        serializer.instance = start_run(actor=caller(self.request), portfolio=portfolio)

    def perform_destroy(self, instance: Run) -> None:
        delete_run(actor=caller(self.request), run=instance)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: str) -> Response:
        cancel_run(actor=caller(request), run=self.get_object())
        return self.retrieve(request)

    @extend_schema(parameters=_PARAMETERS, responses=ForecastSerializer(many=True))
    @action(detail=True, filterset_class=None)
    def forecasts(self, request: Request, pk: str) -> Response:
        """Each series' baseline, with its intervals, its method and why."""
        run = self.get_object()
        rows: Any = _rows(run, request)
        page = np.array(self.paginate_queryset(rows), dtype=np.int64)
        return self.get_paginated_response(
            ForecastSerializer(
                _forecasts(run, page, exports.levels_in(request.query_params)), many=True
            ).data
        )


class ExportView(DownloadView):
    """A run's baseline, with the columns that `consensa forecast` prints."""

    roles = READERS

    @extend_schema(parameters=_PARAMETERS, responses={(200, "text/csv"): OpenApiTypes.STR})
    def get(self, request: Request, run_id: int) -> HttpResponseBase:
        run = get_object_or_404(Run, pk=run_id)
        return exports.download(run, _rows(run, request), "csv", request.query_params)


def _rows(run: Run, request: Request) -> Ints:
    if not run.is_finished:
        raise Conflict("This run has not finished, so it has no baseline.")
    return rows_in(run, Scope.from_query(request.query_params))


def _forecasts(run: Run, rows: Ints, levels: list[float]) -> list[dict[str, Any]]:
    baseline = baseline_of(run)
    index = index_of(run.portfolio).take(baseline.series_ids[rows])
    days = [run.portfolio.grain.start_of(period) for period in run.periods]
    names = ("period", "forecast", *BANDS)
    found: list[dict[str, Any]] = [
        {
            **{
                name: getattr(record, name)
                for name in ("method", "reason", "fallback_cause", "notes", "effects")
            },
            "backtest": record.errors,
            "series": index.series_ids[at],
            **{f"{name}_code": code for name, code in index.codes(at).items()},
            "periods": [
                dict(zip(names, one, strict=True))
                for one in zip(days, baseline.mean[rows[at]], *bands, strict=True)
            ],
        }
        for at, (record, bands) in enumerate(
            zip(records_of(run, rows), bands_of(run, rows), strict=True)
        )
    ]
    for one, quantiles in zip(found, quantiles_of(run, rows, levels), strict=True):
        for period, values in zip(one["periods"], quantiles.T if levels else (), strict=False):
            period["quantiles"] = dict(zip(map(column_name, levels), values, strict=True))
    return found


VIEWSETS = [("runs", RunViewSet, "run")]
urlpatterns = [path("runs/<int:run_id>/export.csv", ExportView.as_view(), name="run-export")]
