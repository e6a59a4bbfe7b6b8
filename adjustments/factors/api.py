from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from adjustments.cycles.access import visible_cycles
from adjustments.cycles.rest import VisibleViewSet, find, with_periods
from adjustments.factors import services
from adjustments.factors.access import visible_evidence, visible_factors
from adjustments.factors.evidence import as_download, attach_evidence
from adjustments.factors.models import STANDARD_KINDS, Evidence, Factor, FactorKind, FactorScope
from adjustments.factors.selectors import factor_kinds
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.catalogue.dimensions import LEVELS
from planning.catalogue.scope import Scope
from planning.catalogue.serializers import ScopeIdsSerializer
from planning.periods import Grain
from planning.text import Refusal
from planning.web.rest_parsers import MultiPartParser
from planning.web.serializers import PeriodStart, id_field, one_of, parsed, version_seen


class FactorKindSerializer(serializers.ModelSerializer[FactorKind]):
    name = serializers.CharField(source="__str__")

    class Meta:
        model = FactorKind
        fields = ["id", "code", "name", "is_active"]


class FactorScopeSerializer(serializers.ModelSerializer[FactorScope]):
    class Meta:
        model = FactorScope
        fields = ["id", *LEVELS]


class EvidenceSerializer(serializers.ModelSerializer[Evidence]):
    class Meta:
        model = Evidence
        fields = ["id", "name", "size"]


class FactorSerializer(serializers.ModelSerializer[Factor]):
    state = one_of(Factor.State.values)
    first_period = PeriodStart("cycle.grain")
    last_period = PeriodStart("cycle.grain")
    scopes = FactorScopeSerializer(many=True)
    evidence = EvidenceSerializer(many=True)

    class Meta:
        model = Factor
        fields = [
            *("id", "cycle", "name", "kind", "description", "first_period", "last_period"),
            *("state", "scopes", "evidence", "merged_into", "continues", "version"),
            "price_change",
        ]


class _Description(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=120)
    kind = serializers.CharField(help_text=f"An id, or one of: {', '.join(STANDARD_KINDS)}.")
    description = serializers.CharField(required=False, allow_blank=True)
    first_period = serializers.DateField()
    last_period = serializers.DateField()
    price_change = serializers.FloatField(
        required=False, allow_null=True, help_text="In percent, on the first scope."
    )
    scopes = ScopeIdsSerializer(many=True, help_text="One or two. [{}] is the whole portfolio.")


class AddFactorSerializer(_Description):
    cycle = id_field()


class ChangeFactorSerializer(_Description):
    version = version_seen()


class MergeFactorSerializer(serializers.Serializer[Any]):
    into = id_field()


class AttachEvidenceSerializer(serializers.Serializer[Any]):
    file = serializers.FileField()


class FactorKindViewSet(VisibleViewSet):
    queryset = FactorKind.objects.none()
    serializer_class = FactorKindSerializer
    filterset_fields = ["is_active"]

    def visible(self, user: User) -> QuerySet[FactorKind]:
        return factor_kinds()


class FactorViewSet(VisibleViewSet):
    """An expert's factor is a proposal, seen only by them and planners until it is confirmed."""

    queryset = Factor.objects.none()
    serializer_class = FactorSerializer
    filterset_fields = ["cycle", "state", "kind"]

    def visible(self, user: User) -> QuerySet[Factor]:
        return visible_factors(user).prefetch_related("scopes", "evidence")

    @extend_schema(request=AddFactorSerializer, responses={201: FactorSerializer})
    def create(self, request: Request) -> Response:
        actor, given = self.require(Role.PLANNER, Role.EXPERT), parsed(AddFactorSerializer, request)
        cycle = find(visible_cycles(actor), given.pop("cycle"))
        factor = services.add_factor(actor=actor, cycle=cycle, **_resolved(given, cycle.grain))
        return Response(FactorSerializer(factor).data, status.HTTP_201_CREATED)

    @extend_schema(request=ChangeFactorSerializer)
    def update(self, request: Request, pk: str) -> Response:
        actor, factor = self.require(Role.PLANNER), self.get_object()
        values = _resolved(parsed(ChangeFactorSerializer, request), factor.cycle.grain)
        return _shown(services.update_factor(actor=actor, factor=factor, **values))

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def confirm(self, request: Request, pk: str) -> Response:
        actor = self.require(Role.PLANNER)
        return _shown(services.confirm_factor(actor=actor, factor=self.get_object()))

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def drop(self, request: Request, pk: str) -> Response:
        actor = self.require(Role.PLANNER)
        return _shown(services.drop_factor(actor=actor, factor=self.get_object()))

    @extend_schema(request=MergeFactorSerializer)
    @action(["post"], detail=True)
    def merge(self, request: Request, pk: str) -> Response:
        """Returns the factor that it was merged into."""
        actor = self.require(Role.PLANNER)
        into = find(visible_factors(actor), parsed(MergeFactorSerializer, request)["into"])
        return _shown(services.merge_factor(actor=actor, factor=self.get_object(), into=into))

    @extend_schema(request=AttachEvidenceSerializer, responses={201: EvidenceSerializer})
    @action(["post"], detail=True, parser_classes=[MultiPartParser])
    def evidence(self, request: Request, pk: str) -> Response:
        actor, factor = self.require(Role.PLANNER, Role.EXPERT), self.get_object()
        file = parsed(AttachEvidenceSerializer, request)["file"]
        evidence = attach_evidence(actor=actor, factor=factor, name=file.name, file=file)
        return Response(EvidenceSerializer(evidence).data, status.HTTP_201_CREATED)


class EvidenceViewSet(VisibleViewSet):
    queryset = Evidence.objects.none()
    serializer_class = EvidenceSerializer
    filterset_fields = ["factors"]

    def visible(self, user: User) -> QuerySet[Evidence]:
        return visible_evidence(user)

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(["get"], detail=True)
    def download(self, request: Request, pk: str) -> HttpResponse:
        return as_download(self.get_object())


def _resolved(given: dict[str, Any], grain: Grain) -> dict[str, Any]:
    kind = next((one for one in factor_kinds() if given["kind"] in (one.code, str(one.pk))), None)
    if kind is None:
        raise Refusal("There is no such kind of factor.", on="kind")
    scopes = [Scope(**ids) for ids in given["scopes"]]
    return with_periods(given, grain) | {"kind": kind, "scopes": scopes}


def _shown(factor: Factor) -> Response:
    return Response(FactorSerializer(factor).data)


VIEWSETS = [
    ("factor-kinds", FactorKindViewSet, "factor-kind"),
    ("factors", FactorViewSet, "factor"),
    ("evidence", EvidenceViewSet, "evidence"),
]
