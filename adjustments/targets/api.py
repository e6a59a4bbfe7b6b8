from datetime import date
from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import mixins, serializers, status, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from adjustments.targets.models import Target, TargetType
from adjustments.targets.services import WRITERS, check_type, set_target
from planning.catalogue.dimensions import LEVELS
from planning.catalogue.scope import Scope
from planning.periods import Grain
from planning.portfolios.access import READERS
from planning.portfolios.models import Portfolio
from planning.portfolios.parameters import period_holding, period_starting
from planning.text import Refusal
from planning.web.rest import caller
from planning.web.serializers import parsed

_BY = "Empty for each period; or month, quarter or year, which follow the fiscal year."


class TargetQuantitySerializer(serializers.Serializer):
    period = serializers.DateField()
    quantity = serializers.FloatField(allow_null=True, help_text="Null clears the period.")


class TargetSerializer(serializers.ModelSerializer):
    kind = serializers.CharField(help_text="target or capacity.")
    quantities = serializers.SerializerMethodField()

    class Meta:
        model = Target
        fields = ["id", "portfolio", "kind", "in_money", "by", *LEVELS, "quantities"]
        extra_kwargs = {"by": {"help_text": _BY}}

    @extend_schema_field(TargetQuantitySerializer(many=True))
    def get_quantities(self, target: Target) -> list[dict[str, Any]]:
        return [
            {"period": target.type.start_of(target.portfolio, period), "quantity": quantity}
            for period, quantity in target.by_period.items()
        ]


class TargetChangeSerializer(serializers.ModelSerializer):
    kind = serializers.CharField(help_text="target or capacity.")
    quantities = serializers.ListField(
        child=TargetQuantitySerializer(), min_length=1, max_length=5000
    )

    class Meta:
        model = Target
        fields = TargetSerializer.Meta.fields
        extra_kwargs = TargetSerializer.Meta.extra_kwargs


class TargetViewSet(mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet):
    """Targets and capacity limits. An empty scope is the total."""

    roles = READERS
    queryset = Target.objects.select_related("portfolio")
    serializer_class = TargetSerializer
    filterset_fields = ["portfolio", "kind", "in_money", "by", *LEVELS]

    @extend_schema(request=TargetChangeSerializer, responses={200: TargetSerializer, 204: None})
    def create(self, request: Request) -> Response:
        """Set the given periods for this kind and scope. Answers 204 if no number is left."""
        caller(request).require(*WRITERS)
        given = parsed(TargetChangeSerializer, request)
        portfolio = given["portfolio"]
        type = TargetType(given["kind"], given.get("in_money", False), given.get("by", ""))
        check_type(portfolio, type)
        target = set_target(
            actor=caller(request),
            portfolio=portfolio,
            **vars(type),
            scope=Scope(**{level: given[level].pk for level in LEVELS if given.get(level)}),
            quantities={
                _number_starting(portfolio, type, one["period"]): one["quantity"]
                for one in given["quantities"]
            },
        )
        if target is None:
            return Response(status=status.HTTP_204_NO_CONTENT)
        return Response(TargetSerializer(target).data)

    def perform_destroy(self, instance: Target) -> None:
        set_target(
            actor=caller(self.request),
            portfolio=instance.portfolio,
            **vars(instance.type),
            scope=instance.scope,
            quantities=dict.fromkeys(instance.by_period),
        )


def _number_starting(portfolio: Portfolio, type: TargetType, day: date) -> int:
    if not type.by:
        return period_starting(portfolio, day)
    period_holding(portfolio.grain, day, "period")
    number = portfolio.calendar.number_of(Grain(type.by), day)
    if (start := type.start_of(portfolio, number)) != day:
        raise Refusal(
            "In this portfolio's fiscal year, that span starts on %(day)s.",
            on="period",
            day=start.isoformat(),
        )
    return number


VIEWSETS = [("targets", TargetViewSet, "target")]
