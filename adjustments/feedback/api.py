from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from adjustments.feedback.access import NAMED_READERS, REPORT_READERS, visible_scorecards
from adjustments.feedback.accuracy import MOST_GROUPS, Accuracy
from adjustments.feedback.labels import BREAKDOWNS, labelled
from adjustments.feedback.selectors import adoption_of, stock_terms_of
from adjustments.feedback.services import adopt_refinement, set_stock_terms
from adjustments.track_record.models import ExpertScorecard, Scorecard
from adjustments.track_record.statistics.cases import Figures
from adjustments.track_record.statistics.formats import current_story
from adjustments.track_record.statistics.wording import REFINEMENT_NAMES
from planning.accounts.roles import Role
from planning.catalogue.dimensions import LEVELS
from planning.catalogue.serializers import SCOPE_PARAMETERS
from planning.periods import Grain
from planning.text import Conflict
from planning.web.rest import caller
from planning.web.serializers import parsed, version_seen

_EXPERT_FIGURES = (
    *("cases", "judgments", "asked", "coverage", "zero_actuals", "mape_baseline", "mape_forecast"),
    *("wape_baseline", "wape_forecast", "gain", "is_gain_clear", "avg_rel_mae", "biases", "tests"),
    *("factor_coverage", "series_left_out", "verdicts", "ranges", "theil", "influences"),
    *("helped", "rmse_gain", "stock_outs", "changed"),
)


class ReportSerializer(serializers.ModelSerializer[Scorecard]):
    portfolio_name = serializers.CharField(source="portfolio.name")
    cycles = serializers.IntegerField(source="report.cycles")
    overall = serializers.DictField(
        source="report.overall",
        help_text="Under `steps`: naive, baseline, consensus and plan. Shares are fractions.",
    )

    class Meta:
        model = Scorecard
        fields = ["portfolio", "portfolio_name", "scored_at", "cycles", "overall"]


class FullReportSerializer(ReportSerializer):
    by = serializers.SerializerMethodField(help_text=f"Rows by {', '.join(BREAKDOWNS)}.")
    plans = serializers.ListField(source="report.plans", child=serializers.DictField())
    factor_kinds = serializers.ListField(
        source="report.factor_kinds", child=serializers.DictField()
    )
    factors = serializers.ListField(source="report.factors", child=serializers.DictField())
    corrections = serializers.DictField(source="report.corrections", allow_null=True)

    class Meta(ReportSerializer.Meta):
        fields = [
            *ReportSerializer.Meta.fields,
            "by",
            "plans",
            "factor_kinds",
            "factors",
            "corrections",
        ]

    def get_by(self, scorecard: Scorecard) -> dict[str, Any]:
        return _breakdowns(scorecard.report, scorecard.portfolio.grain)


class AdoptionSerializer(serializers.Serializer[Any]):
    correction = serializers.ChoiceField(list(REFINEMENT_NAMES), allow_blank=True)
    version = version_seen()


class StockTermsSerializer(serializers.Serializer[Any]):
    service_level = serializers.FloatField(help_text="A fraction.")
    capital_cost = serializers.FloatField(help_text="A fraction a year.")
    lead_time = serializers.FloatField(help_text="The replenishment time, in periods.")
    version = version_seen()


class AccuracySerializer(serializers.Serializer[Accuracy]):
    level = serializers.CharField()
    lead = serializers.IntegerField()
    leads = serializers.ListField(child=serializers.IntegerField())
    measure = serializers.CharField(source="part.measure.key")
    overall = serializers.DictField(allow_null=True, help_text="Shares are fractions.")
    by_cycle = serializers.ListField(child=serializers.DictField())
    by_group = serializers.ListField(
        child=serializers.DictField(), help_text=f"The {MOST_GROUPS} whose plan missed by most."
    )
    group_count = serializers.IntegerField()
    cost = serializers.DictField(help_text="An estimate: safety stock, and its yearly cost.")


class FeedbackSerializer(serializers.ModelSerializer[ExpertScorecard]):
    expert_name = serializers.CharField(source="expert")
    report = serializers.SerializerMethodField(help_text="Named as by `consensa score --json`.")

    class Meta:
        model = ExpertScorecard
        fields = ["id", "portfolio", "expert", "expert_name", "report"]

    def get_report(self, card: ExpertScorecard) -> dict[str, Any]:
        report = current_story(card.report)
        figures = {name: report[name] for name in _EXPERT_FIGURES}
        return figures | {"by": _breakdowns(report, card.portfolio.grain)}


class ReportViewSet(viewsets.ReadOnlyModelViewSet[Scorecard]):
    """The value-added report of each scored portfolio, by the portfolio's id. It names nobody."""

    roles = REPORT_READERS
    writers = (Role.PLANNER,)
    queryset = Scorecard.objects.select_related("portfolio").order_by("pk")
    filterset_fields = ["portfolio"]

    def get_serializer_class(self) -> type[ReportSerializer]:
        return ReportSerializer if self.action == "list" else FullReportSerializer

    @extend_schema(request=AdoptionSerializer, responses=AdoptionSerializer)
    @action(detail=True, methods=["get", "put"])
    def correction(self, request: Request, pk: str) -> Response:
        """The refinement that the portfolio's rounds get as they close."""
        portfolio = self.get_object().portfolio
        if request.method == "PUT":
            given = parsed(AdoptionSerializer, request)
            adopt_refinement(actor=caller(request), portfolio=portfolio, **given)
        return Response(AdoptionSerializer(adoption_of(portfolio)).data)

    @extend_schema(
        parameters=[
            *SCOPE_PARAMETERS,
            OpenApiParameter("level", str, description=f"series, total, {', '.join(LEVELS)}."),
            OpenApiParameter("lead", int),
            OpenApiParameter("in", str, description="money, or a unit such as unit:kg."),
        ],
        responses=AccuracySerializer,
    )
    @action(detail=True)
    def accuracy(self, request: Request, pk: str) -> Response:
        """Accuracy and bias at one level and lead, and what the error costs."""
        accuracy = Accuracy.of(self.get_object().portfolio, request.query_params)
        if accuracy is None:
            raise Conflict("Accuracy by level appears when the portfolio has been scored again.")
        return Response(AccuracySerializer(accuracy).data)

    @extend_schema(request=StockTermsSerializer, responses=StockTermsSerializer)
    @action(detail=True, methods=["get", "put"], url_path="stock-terms")
    def stock_terms(self, request: Request, pk: str) -> Response:
        """What turns the error into safety stock, and that into a yearly cost."""
        portfolio = self.get_object().portfolio
        if request.method == "PUT":
            given = parsed(StockTermsSerializer, request)
            set_stock_terms(actor=caller(request), portfolio=portfolio, **given)
        return Response(StockTermsSerializer(stock_terms_of(portfolio)).data)


class FeedbackViewSet(viewsets.ReadOnlyModelViewSet[ExpertScorecard]):
    """Your own feedback. Planners get everyone's, unless named reports are private."""

    roles = NAMED_READERS
    queryset = ExpertScorecard.objects.none()
    serializer_class = FeedbackSerializer
    filterset_fields = ["portfolio", "expert"]

    def get_queryset(self) -> QuerySet[ExpertScorecard]:
        return visible_scorecards(caller(self.request))


def _breakdowns(report: Figures, grain: Grain) -> dict[str, Any]:
    by = {name: labelled(name, rows, grain) for name, rows in report["by"].items()}
    for row in by.get("period", ()):
        row["key"] = grain.start_of(row["key"])
    return by


VIEWSETS = [("reports", ReportViewSet, "report"), ("feedback", FeedbackViewSet, "feedback")]
