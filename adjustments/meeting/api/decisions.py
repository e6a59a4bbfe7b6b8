from typing import Any

from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from adjustments.cycles.models import Cycle
from adjustments.meeting.access import READERS
from adjustments.meeting.capacity import cap_at_capacity
from adjustments.meeting.decisions import decide, effect_of, undo_decision
from adjustments.meeting.forms import LONGEST_TEXT
from adjustments.meeting.models import Decision, DecisionKind
from adjustments.meeting.proposals import Proposal
from adjustments.meeting.state import meeting_state_of
from adjustments.plans.access import DECIDERS
from adjustments.plans.selectors import plan_before
from planning.catalogue.dimensions import LEVELS
from planning.catalogue.scope import Scope
from planning.catalogue.serializers import ScopeIdsSerializer
from planning.portfolios.parameters import period_starting
from planning.portfolios.slices import Slice
from planning.web.rest import caller
from planning.web.serializers import PeriodStart, one_of, parsed


class DecisionSerializer(serializers.ModelSerializer):
    kind = serializers.CharField()
    first_period = PeriodStart("cycle.grain")
    last_period = PeriodStart("cycle.grain")
    limits = serializers.ListField(
        child=serializers.FloatField(allow_null=True), help_text="By period, for a cap at capacity."
    )
    author = serializers.CharField()
    is_undone = serializers.SerializerMethodField()

    class Meta:
        model = Decision
        fields = [
            *("id", "cycle", "kind", *LEVELS, "first_period", "last_period", "value", "per_period"),
            *(
                "limits",
                "reason",
                "author",
                "made_at",
                "revision",
                "is_undone",
                "per_series",
                "batch",
                "carried_from",
                "this_cycle_only",
            ),
        ]

    def get_is_undone(self, decision: Decision) -> bool:
        return decision.undone_in is not None


class ProposalSerializer(ScopeIdsSerializer):
    cycle = serializers.PrimaryKeyRelatedField(queryset=Cycle.objects.select_related("portfolio"))
    kind = one_of(DecisionKind.values)
    first_period = serializers.DateField(required=False, help_text="By default the cycle's first.")
    last_period = serializers.DateField(required=False, help_text="By default the cycle's last.")
    value = serializers.FloatField(
        allow_null=True,
        default=None,
        help_text="In a percent, 10 is +10%. A cap without one is at capacity.",
    )
    per_period = serializers.BooleanField(default=False, help_text="Else `value` is for the range.")


class NewDecisionSerializer(ProposalSerializer):
    reason = serializers.CharField(default="", allow_blank=True, max_length=LONGEST_TEXT)
    version = serializers.IntegerField(help_text="The meeting's version, as you last read it.")
    this_cycle_only = serializers.BooleanField(default=False, help_text="Never to be carried.")


class EffectSerializer(serializers.Serializer):
    version = serializers.IntegerField()
    unit = serializers.CharField(allow_null=True, help_text="Null for money.")
    before = serializers.FloatField()
    after = serializers.FloatField()
    series_changed = serializers.IntegerField()
    series_left_alone = serializers.IntegerField()


class DecisionFilter(filters.FilterSet):
    is_undone = filters.BooleanFilter("undone_in", "isnull", exclude=True)

    class Meta:
        model = Decision
        fields = ["cycle"]


class DecisionViewSet(viewsets.ReadOnlyModelViewSet):
    """The meeting's numbers for a scope. An empty scope is the total."""

    roles = READERS
    writers = DECIDERS
    queryset = Decision.objects.select_related("author", "cycle__portfolio")
    serializer_class = DecisionSerializer
    filterset_class = DecisionFilter

    @extend_schema(request=NewDecisionSerializer, responses={201: DecisionSerializer})
    def create(self, request: Request) -> Response:
        """Answers 409 if someone has decided on the same series and periods since `version`."""
        given = parsed(NewDecisionSerializer, request)
        decision = decide(
            actor=caller(request),
            cycle=given["cycle"],
            proposal=_proposal(given),
            reason=given["reason"],
            version=given["version"],
            this_cycle_only=given["this_cycle_only"],
        )
        return Response(DecisionSerializer(decision).data, status.HTTP_201_CREATED)

    @extend_schema(request=ProposalSerializer, responses=EffectSerializer)
    @action(["post"], detail=False)
    def preview(self, request: Request) -> Response:
        """What a decision would do to the plan of its scope and periods. Nothing is saved."""
        given = parsed(ProposalSerializer, request)
        meeting_state, proposal = meeting_state_of(given["cycle"]), _proposal(given)
        effect, part = (
            effect_of(meeting_state, proposal),
            Slice(meeting_state.inputs.index, proposal.scope, meeting_state.prices),
        )
        return Response(
            {
                "version": meeting_state.meeting.version,
                "unit": part.measure.unit,
                "before": part.total(effect.before.plan, effect.move.columns),
                "after": part.total(effect.after.plan, effect.move.columns),
                "series_changed": effect.changed,
                "series_left_alone": effect.left_alone,
            }
        )

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def undo(self, request: Request, pk: str) -> Response:
        decision = self.get_object()
        undo_decision(actor=caller(request), decision=decision)
        return Response(DecisionSerializer(decision).data)


def _proposal(given: dict[str, Any]) -> Proposal:
    cycle = given["cycle"]
    first, last = (
        period_starting(cycle.portfolio, given[name]) if name in given else cycle.periods[end]
        for name, end in (("first_period", 0), ("last_period", -1))
    )
    scope = Scope(**{level: given.get(level) for level in LEVELS})
    if given["kind"] == DecisionKind.CAP and given["value"] is None:
        return cap_at_capacity(meeting_state_of(cycle), scope, range(first, last + 1))
    kept = plan_before(cycle) if given["kind"] == DecisionKind.LAST_PLAN else None
    terms = given["value"], given["per_period"]
    return Proposal(given["kind"], scope, range(first, last + 1), *terms, plan=kept)
