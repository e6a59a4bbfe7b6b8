"""Comments, attendees and actions."""

from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status, views, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from adjustments.cycles.models import Cycle
from adjustments.cycles.rest import VisibleViewSet
from adjustments.meeting.access import READERS, actions_for
from adjustments.meeting.forms import LONGEST_TEXT
from adjustments.meeting.models import Action, Comment
from adjustments.meeting.notes import add_action, add_comment, finish_action, set_attendees
from adjustments.meeting.state import meeting_state_of
from adjustments.plans.access import DECIDERS
from planning.accounts.models import User
from planning.accounts.roles import EVERYONE
from planning.catalogue.dimensions import LEVELS
from planning.catalogue.scope import Scope
from planning.catalogue.serializers import ScopeIdsSerializer
from planning.portfolios.models import Portfolio
from planning.web.rest import caller
from planning.web.serializers import parsed

_MOST_ATTENDEES = 500


class CommentSerializer(serializers.ModelSerializer[Comment]):
    author = serializers.CharField()

    class Meta:
        model = Comment
        fields = ["id", "cycle", *LEVELS, "text", "author", "made_at"]


class NewCommentSerializer(ScopeIdsSerializer):
    cycle = serializers.PrimaryKeyRelatedField(queryset=Cycle.objects.select_related("portfolio"))
    text = serializers.CharField(max_length=LONGEST_TEXT)


class CommentViewSet(viewsets.ReadOnlyModelViewSet[Comment]):
    """What was said in a meeting about a scope. An empty scope is the total."""

    roles = READERS
    writers = DECIDERS
    queryset = Comment.objects.select_related("author")
    serializer_class = CommentSerializer
    filterset_fields = ["cycle"]

    @extend_schema(request=NewCommentSerializer, responses={201: CommentSerializer})
    def create(self, request: Request) -> Response:
        given = parsed(NewCommentSerializer, request)
        scope = Scope(**{level: given.pop(level, None) for level in LEVELS})
        comment = add_comment(actor=caller(request), scope=scope, **given)
        return Response(CommentSerializer(comment).data, status.HTTP_201_CREATED)


class ActionSerializer(serializers.ModelSerializer[Action]):
    owner_name = serializers.CharField(source="owner", read_only=True)
    is_overdue = serializers.BooleanField(read_only=True)

    class Meta:
        model = Action
        fields = [
            *("id", "cycle", "text", "owner", "owner_name", "due_on", "is_overdue"),
            *("done_at", "outcome"),
        ]
        read_only_fields = ["done_at", "outcome"]
        extra_kwargs = {"text": {"max_length": LONGEST_TEXT}}


class OutcomeSerializer(serializers.Serializer[Any]):
    outcome = serializers.CharField(default="", allow_blank=True, max_length=LONGEST_TEXT)


class ActionFilter(filters.FilterSet):
    portfolio = filters.ModelChoiceFilter("cycle__portfolio", queryset=Portfolio.objects.all())
    is_done = filters.BooleanFilter("done_at", "isnull", exclude=True)

    class Meta:
        model = Action
        fields = ["cycle", "owner"]


class ActionViewSet(VisibleViewSet):
    """What meetings asked people to do. Experts and viewers see their own."""

    roles = EVERYONE
    queryset = Action.objects.none()
    serializer_class = ActionSerializer
    filterset_class = ActionFilter

    def visible(self, user: User) -> QuerySet[Action]:
        return actions_for(user)

    @extend_schema(responses={201: ActionSerializer})
    def create(self, request: Request) -> Response:
        """Its owner is told, and it comes back at each meeting until it is done."""
        added = add_action(actor=self.require(*DECIDERS), **parsed(ActionSerializer, request))
        return Response(ActionSerializer(added).data, status.HTTP_201_CREATED)

    @extend_schema(request=OutcomeSerializer)
    @action(["post"], detail=True)
    def finish(self, request: Request, pk: str) -> Response:
        """For its owner, a planner or an approver."""
        found, given = self.get_object(), parsed(OutcomeSerializer, request)
        done = finish_action(actor=self.actor, action=found, **given)
        return Response(ActionSerializer(done).data)


class AttendeesSerializer(serializers.Serializer[Any]):
    names = serializers.ListField(
        child=serializers.CharField(max_length=200), max_length=_MOST_ATTENDEES
    )
    seen = serializers.ListField(
        child=serializers.CharField(),
        required=False,
        write_only=True,
        help_text="The names as last read. If they have changed since, the answer is 409.",
    )


class AttendeesView(views.APIView):
    """Who was in the meeting, for its minutes. They are names, not accounts."""

    roles = READERS
    writers = DECIDERS

    @extend_schema(responses=AttendeesSerializer)
    def get(self, request: Request, cycle_id: int) -> Response:
        meeting = meeting_state_of(get_object_or_404(Cycle, pk=cycle_id)).meeting
        return Response({"names": meeting.attendees})

    @extend_schema(request=AttendeesSerializer, responses=AttendeesSerializer)
    def put(self, request: Request, cycle_id: int) -> Response:
        cycle = get_object_or_404(Cycle, pk=cycle_id)
        set_attendees(actor=caller(request), cycle=cycle, **parsed(AttendeesSerializer, request))
        return self.get(request, cycle_id)
