from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from adjustments.cycles.access import visible_cycles
from adjustments.cycles.rest import VisibleViewSet, find
from adjustments.panel import services
from adjustments.panel.access import visible_panelists
from adjustments.panel.models import Panelist
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.web.serializers import id_field, parsed, version_seen


class PanelistSerializer(serializers.ModelSerializer[Panelist]):
    expert_name = serializers.CharField(source="expert")

    class Meta:
        model = Panelist
        fields = ["id", "cycle", "expert", "expert_name", "coverage", "ratings", "version"]


class SetPanelistSerializer(serializers.Serializer[Any]):
    cycle = id_field()
    expert = serializers.PrimaryKeyRelatedField(queryset=User.objects.all())
    coverage = serializers.DictField(
        child=serializers.ListField(child=id_field()),
        required=False,
        help_text='Ids by level, such as {"region": [2]}.',
    )
    version = version_seen(default=0)


class _ByUser(serializers.DictField):
    def to_internal_value(self, data: Any) -> dict[Any, Any]:
        given = super().to_internal_value(data)
        return {id_field().run_validation(pk): value for pk, value in given.items()}


class ManualWeightsSerializer(serializers.Serializer[Any]):
    cycle = id_field()
    weights = _ByUser(child=serializers.FloatField(), help_text="By user id, in any scale.")
    reason = serializers.CharField()
    version = version_seen(required=False)


class PeerRatingsSerializer(serializers.Serializer[Any]):
    cycle = id_field()
    ratings = _ByUser(
        child=serializers.IntegerField(),
        help_text="By colleague's user id: 1 if you are the more experienced, 0 if equal, else -1.",
    )


class PanelExpertSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="pk")
    username = serializers.CharField()
    name = serializers.CharField(source="__str__")


class PanelistViewSet(VisibleViewSet):
    """A planner sees every panel, and an expert their own place on it."""

    roles = (Role.PLANNER, Role.EXPERT)
    queryset = Panelist.objects.none()
    serializer_class = PanelistSerializer
    filterset_fields = ["cycle"]

    def visible(self, user: User) -> QuerySet[Panelist]:
        return visible_panelists(user)

    @extend_schema(request=SetPanelistSerializer, responses={201: PanelistSerializer})
    def create(self, request: Request) -> Response:
        """Put an expert on a panel, or change what they cover."""
        actor, given = self.require(Role.PLANNER), parsed(SetPanelistSerializer, request)
        panelist = services.set_panelist(actor=actor, **self._with_cycle(given))
        return Response(PanelistSerializer(panelist).data, status.HTTP_201_CREATED)

    def destroy(self, request: Request, pk: str) -> Response:
        actor, panelist = self.require(Role.PLANNER), self.get_object()
        services.remove_panelist(actor=actor, cycle=panelist.cycle, expert=panelist.expert)
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(request=ManualWeightsSerializer, responses={204: None})
    @action(["post"], detail=False)
    def weights(self, request: Request) -> Response:
        actor, given = self.require(Role.PLANNER), parsed(ManualWeightsSerializer, request)
        services.set_manual_weights(actor=actor, **self._with_cycle(given))
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(request=PeerRatingsSerializer, responses={204: None})
    @action(["post"], detail=False)
    def ratings(self, request: Request) -> Response:
        actor, given = self.require(Role.EXPERT), parsed(PeerRatingsSerializer, request)
        services.rate_peers(actor=actor, **self._with_cycle(given))
        return Response(status=status.HTTP_204_NO_CONTENT)

    @extend_schema(responses=PanelExpertSerializer(many=True))
    @action(["get"], detail=False, filterset_fields=[])
    def experts(self, request: Request) -> Response:
        """For a planner, everyone who could sit on a panel; for an expert, those to rate."""
        experts = User.objects.filter(is_expert=True, is_active=True)
        if not self.actor.is_planner:
            rated = visible_cycles(self.actor).filter(
                panel__expert=self.actor, weight_scheme="peer"
            )
            experts = experts.filter(panels__cycle__in=rated.values("pk")).distinct()
        page = self.paginate_queryset(experts)
        return self.get_paginated_response(PanelExpertSerializer(page, many=True).data)

    def _with_cycle(self, given: dict[str, Any]) -> dict[str, Any]:
        return given | {"cycle": find(visible_cycles(self.actor), given["cycle"])}


VIEWSETS = [("panelists", PanelistViewSet, "panelist")]
