from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import mixins, serializers, status, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from adjustments.targets.models import Target
from adjustments.targets.services import WRITERS, set_target
from planning.catalogue.dimensions import LEVELS
from planning.catalogue.scope import Scope
from planning.portfolios.access import READERS
from planning.portfolios.parameters import period_starting
from planning.web.rest import caller
from planning.web.serializers import parsed


class TargetQuantitySerializer(serializers.Serializer):
    period = serializers.DateField()
    quantity = serializers.FloatField(allow_null=True, help_text="Null clears the period.")


class TargetSerializer(serializers.ModelSerializer):
    kind = serializers.CharField(help_text="target or capacity.")
    quantities = serializers.SerializerMethodField()

    class Meta:
        model = Target
        fields = ["id", "portfolio", "kind", *LEVELS, "quantities"]

    @extend_schema_field(TargetQuantitySerializer(many=True))
    def get_quantities(self, target: Target) -> list[dict[str, Any]]:
        return [
            {"period": target.portfolio.grain.start_of(period), "quantity": quantity}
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


class TargetViewSet(mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet):
    """Targets and capacity limits. An empty scope is the total."""

    roles = READERS
    queryset = Target.objects.select_related("portfolio")
    serializer_class = TargetSerializer
    filterset_fields = ["portfolio", "kind", *LEVELS]

    @extend_schema(request=TargetChangeSerializer, responses={200: TargetSerializer, 204: None})
    def create(self, request: Request) -> Response:
        """Set the given periods for this kind and scope. Answers 204 if no number is left."""
        caller(request).require(*WRITERS)
        given = parsed(TargetChangeSerializer, request)
        portfolio = given["portfolio"]
        target = set_target(
            actor=caller(request),
            portfolio=portfolio,
            kind=given["kind"],
            scope=Scope(**{level: given[level].pk for level in LEVELS if given.get(level)}),
            quantities={
                period_starting(portfolio, one["period"]): one["quantity"]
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
            kind=instance.kind,
            scope=instance.scope,
            quantities=dict.fromkeys(instance.by_period),
        )


VIEWSETS = [("targets", TargetViewSet, "target")]
