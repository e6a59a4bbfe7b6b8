from typing import Any

import django_filters
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from adjustments.cycles.models import Cycle
from adjustments.cycles.rest import VisibleViewSet, find, with_periods
from adjustments.delphi.services import redact_argument
from adjustments.estimates import services
from adjustments.estimates.access import visible_estimates
from adjustments.estimates.answers import SAID, Answer, Kind, Subject
from adjustments.estimates.models import ARGUMENT_PARTS, Estimate
from adjustments.factors.models import Factor
from adjustments.rounds.access import visible_rounds
from adjustments.rounds.models import Round
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.catalogue.dimensions import LEVELS
from planning.catalogue.scope import Scope
from planning.catalogue.serializers import ScopeIdsSerializer
from planning.text import Refusal
from planning.web.serializers import PeriodStart, id_field, one_of, parsed, version_seen

_MOST_ANSWERS = 10_000


class EstimateSerializer(serializers.ModelSerializer[Estimate]):
    kind = one_of(Kind.values)
    period = PeriodStart("round.cycle.grain", allow_null=True)

    class Meta:
        model = Estimate
        fields = [
            *("id", "round", "expert", "kind", "factor_scope", *LEVELS, "period", *SAID),
            *("second", "doubts", "is_blind", "version", "given_at", "replaced_at"),
            *("carried_from", "confirmed_in"),
        ]


class AnswerSerializer(ScopeIdsSerializer):
    """Names a factor's scope, or a scope and a period, or neither for all the rest."""

    kind = one_of(Kind.values)
    factor_scope = id_field(required=False, allow_null=True)
    period = serializers.DateField(required=False, allow_null=True)
    low = serializers.FloatField(required=False, allow_null=True, help_text="Pessimistic.")
    value = serializers.FloatField(required=False, allow_null=True, help_text="A quantity.")
    high = serializers.FloatField(required=False, allow_null=True, help_text="Optimistic.")
    in_units = serializers.BooleanField(default=False, help_text="Else an effect is in percent.")
    justification = serializers.CharField(required=False, allow_blank=True)
    outside_reason = serializers.CharField(required=False, allow_blank=True)
    version = version_seen(default=0)


class SaveEstimatesSerializer(serializers.Serializer[Any]):
    round = id_field()
    answers = serializers.ListField(
        child=AnswerSerializer(), allow_empty=False, max_length=_MOST_ANSWERS
    )
    confirmed = serializers.BooleanField(
        default=False, help_text="Accepts changes beyond the limits."
    )
    doubts = serializers.CharField(
        required=False,
        help_text="Why the first answers could be wrong. Makes these second estimates.",
    )


class RedactSerializer(serializers.Serializer[Any]):
    part = one_of(ARGUMENT_PARTS, default="justification")
    replacement = serializers.CharField(allow_blank=True, help_text="Blank withholds the argument.")


class EstimateFilter(django_filters.FilterSet):
    round = django_filters.ModelChoiceFilter(queryset=Round.objects.all())
    cycle = django_filters.ModelChoiceFilter("round__cycle", queryset=Cycle.objects.all())
    expert = django_filters.ModelChoiceFilter(queryset=User.objects.all())
    factor = django_filters.ModelChoiceFilter("factor_scope__factor", queryset=Factor.objects.all())
    kind = django_filters.CharFilter()
    current = django_filters.BooleanFilter("replaced_at", "isnull")


class EstimateViewSet(VisibleViewSet):
    """Every version of the caller's own answers, or of everyone's for a planner."""

    roles = (Role.PLANNER, Role.EXPERT)
    queryset = Estimate.objects.none()
    serializer_class = EstimateSerializer
    filterset_class = EstimateFilter

    def visible(self, user: User) -> QuerySet[Estimate]:
        return visible_estimates(user)

    @extend_schema(
        request=SaveEstimatesSerializer,
        responses={201: EstimateSerializer(many=True)},
        filters=False,
    )
    def create(self, request: Request) -> Response:
        """Save all the answers or none."""
        actor, given = self.require(Role.EXPERT), parsed(SaveEstimatesSerializer, request)
        round = given["round"] = find(visible_rounds(actor), given["round"])
        given["answers"] = [
            _answer(with_periods(one, round.cycle.grain)) for one in given["answers"]
        ]
        save: Any = services.give_second_estimates if "doubts" in given else services.save_estimates
        saved = EstimateSerializer(save(actor=actor, **given), many=True).data
        return Response({"count": len(saved), "results": saved}, status.HTTP_201_CREATED)

    @extend_schema(request=RedactSerializer, responses={204: None})
    @action(["post"], detail=True)
    def redact(self, request: Request, pk: str) -> Response:
        actor, given = self.require(Role.PLANNER), parsed(RedactSerializer, request)
        redact_argument(actor=actor, estimate=self.get_object(), **given)
        return Response(status=status.HTTP_204_NO_CONTENT)


def _answer(given: dict[str, Any]) -> Answer:
    kind = given.pop("kind")
    if kind not in Kind.values:
        raise Refusal("The kind of an answer is one of: %(kinds)s.", on="kind", kinds=Kind.values)
    scope = Scope(**{level: given.pop(level, None) for level in LEVELS})
    subject = Subject(given.pop("factor_scope", None), scope, given.pop("period", None))
    return Answer(Kind(kind), subject, **given)


VIEWSETS = [("estimates", EstimateViewSet, "estimate")]
