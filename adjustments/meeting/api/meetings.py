from datetime import date
from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers, views
from rest_framework.request import Request
from rest_framework.response import Response

from adjustments.cycles.locks import require_state
from adjustments.cycles.models import Cycle
from adjustments.meeting.access import READERS
from adjustments.meeting.agenda import agenda_of, settled
from adjustments.meeting.approval import approve, keep_approved_plan, reopen
from adjustments.meeting.forms import LONGEST_TEXT
from adjustments.meeting.inputs import HELD
from adjustments.meeting.state import MeetingState, meeting_state_of
from adjustments.plans.access import DECIDERS
from adjustments.plans.models import Plan
from adjustments.plans.selectors import plan_of
from adjustments.plans.serializers import PlanSeriesSerializer, listed_series
from planning.accounts.roles import Role
from planning.catalogue.scope import Scope
from planning.catalogue.serializers import SCOPE_PARAMETERS
from planning.web.rest import caller
from planning.web.serializers import parsed


class AgendaItemSerializer(serializers.Serializer):
    name = serializers.CharField()
    scope = serializers.DictField(child=serializers.IntegerField())
    stake = serializers.FloatField()
    unit = serializers.CharField(allow_null=True, help_text="Null for money.")
    reasons = serializers.ListField(child=serializers.CharField())
    reason_periods = serializers.ListField(
        child=serializers.ListField(child=serializers.DateField()),
        help_text="For each reason, the first and last period that it is true of, or nothing.",
    )
    is_decided = serializers.BooleanField()


class MeetingSerializer(serializers.Serializer):
    cycle = serializers.IntegerField()
    revision = serializers.IntegerField()
    version = serializers.IntegerField(help_text="Send it with a decision.")
    fingerprint = serializers.CharField(help_text="Names the present numbers. Send it to approve.")
    approvals_required = serializers.IntegerField()
    approved_by = serializers.ListField(child=serializers.CharField())
    plan = serializers.IntegerField(allow_null=True, help_text="Null until fully approved.")
    agenda = AgendaItemSerializer(many=True)


class ApprovalSerializer(serializers.Serializer):
    fingerprint = serializers.CharField(max_length=64)


class ReopeningSerializer(serializers.Serializer):
    reason = serializers.CharField(max_length=LONGEST_TEXT)


class MeetingView(views.APIView):
    roles = READERS

    @extend_schema(responses=MeetingSerializer)
    def get(self, request: Request, cycle_id: int) -> Response:
        """The agenda, and what deciding and approving need."""
        return Response(_described(_meeting_state(cycle_id)))


class DraftView(generics.GenericAPIView):
    roles = READERS
    filter_backends = ()

    @extend_schema(parameters=SCOPE_PARAMETERS, responses=PlanSeriesSerializer(many=True))
    def get(self, request: Request, cycle_id: int) -> Response:
        """The numbers that approving now would give. Read the fingerprint before these."""
        meeting_state = _meeting_state(cycle_id)
        index = meeting_state.inputs.index
        page = self.paginate_queryset(index.rows(Scope.from_query(request.query_params)).tolist())
        listed = listed_series(index, meeting_state.numbers, meeting_state.cycle.grain, page or ())
        return self.get_paginated_response(listed)


class ApproveView(views.APIView):
    roles = (Role.APPROVER,)

    @extend_schema(request=ApprovalSerializer, responses=MeetingSerializer)
    def post(self, request: Request, cycle_id: int) -> Response:
        """Answers 409 if the numbers no longer have this fingerprint."""
        cycle = get_object_or_404(Cycle, pk=cycle_id)
        given = parsed(ApprovalSerializer, request)
        approve(actor=caller(request), cycle=cycle, **given)
        return Response(_described(_meeting_state(cycle_id)))


class ReopenView(views.APIView):
    roles = DECIDERS

    @extend_schema(request=ReopeningSerializer, responses=MeetingSerializer)
    def post(self, request: Request, plan_id: int) -> Response:
        """Take the plan's cycle back to its meeting, for a new revision."""
        plan = get_object_or_404(Plan, pk=plan_id)
        given = parsed(ReopeningSerializer, request)
        reopen(actor=caller(request), plan=plan, **given)
        return Response(_described(_meeting_state(plan.cycle_id)))


class KeepView(views.APIView):
    roles = DECIDERS

    @extend_schema(request=None, responses=MeetingSerializer)
    def post(self, request: Request, plan_id: int) -> Response:
        """End a reopening that has changed no decision, without a new revision."""
        plan = get_object_or_404(Plan, pk=plan_id)
        keep_approved_plan(actor=caller(request), plan=plan)
        return Response(_described(_meeting_state(plan.cycle_id)))


def _meeting_state(cycle_id: int) -> MeetingState:
    return meeting_state_of(
        get_object_or_404(Cycle.objects.select_related("portfolio"), pk=cycle_id)
    )


def _ends(cycle: Cycle, periods: range | None) -> list[date]:
    return [cycle.grain.start_of(periods[end]) for end in (0, -1)] if periods else []


def _described(meeting_state: MeetingState) -> dict[str, Any]:
    require_state(meeting_state.cycle, *HELD)
    items, plan = (
        agenda_of(meeting_state),
        None if meeting_state.is_open else plan_of(meeting_state.cycle),
    )
    return {
        "cycle": meeting_state.cycle.pk,
        "revision": meeting_state.meeting.revision,
        "version": meeting_state.meeting.version,
        "fingerprint": meeting_state.fingerprint,
        "approvals_required": meeting_state.settings.approvals_required,
        "approved_by": [str(approval.approver) for approval in meeting_state.approvals()],
        "plan": plan.pk if plan else None,
        "agenda": [
            {
                "name": meeting_state.inputs.index.label(item.scope),
                "scope": item.scope.ids,
                "stake": float(item.stake),
                "unit": item.unit,
                "reasons": [str(reason.message) for reason in item.reasons],
                "reason_periods": [_ends(meeting_state.cycle, one.periods) for one in item.reasons],
                "is_decided": is_decided,
            }
            for item, is_decided in zip(items, settled(meeting_state, items), strict=True)
        ],
    }
