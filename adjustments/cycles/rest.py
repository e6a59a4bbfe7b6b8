"""What the API routes of cycles, panels, factors, estimates and rounds share."""

from datetime import date
from operator import attrgetter
from typing import Any, TypeVar

from django.db.models import Model, QuerySet
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import generics, mixins, serializers, viewsets
from rest_framework.request import Request

from adjustments.cycles.access import PARTICIPANTS
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.periods import Grain
from planning.web.rest import caller

Row = TypeVar("Row", bound=Model)
_LARGEST_ID = 2**63 - 1


@extend_schema_field(OpenApiTypes.DATE)
class PeriodStart(serializers.ReadOnlyField):
    """Shows a period as the day on which it starts. `grain` is the path to the row's grain."""

    def __init__(self, grain: str, **options: Any) -> None:
        super().__init__(**options)
        self.grain_of = attrgetter(grain)

    def get_attribute(self, instance: Any) -> date | None:
        period = super().get_attribute(instance)
        return None if period is None else self.grain_of(instance).start_of(period)


def id_field(**options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=1, max_value=_LARGEST_ID, **options)


def one_of(values: Any, **options: Any) -> serializers.CharField:
    """The services check these, and name the field when they refuse."""
    return serializers.CharField(help_text=f"One of: {', '.join(values)}.", **options)


def version_seen(**options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(help_text="As last read. A stale one gets 409.", **options)


class ScopeIdsSerializer(serializers.Serializer[Any]):
    """A part of the portfolio. What is left out means all."""

    family = id_field(required=False, allow_null=True)
    product = id_field(required=False, allow_null=True)
    region = id_field(required=False, allow_null=True)
    site = id_field(required=False, allow_null=True)


def parsed(serializer: type[serializers.Serializer[Any]], request: Request) -> dict[str, Any]:
    given = serializer(data=request.data)
    given.is_valid(raise_exception=True)
    return dict(given.validated_data)


def with_periods(values: dict[str, Any], grain: Grain) -> dict[str, Any]:
    return {
        name: grain.period_of(value) if type(value) is date else value
        for name, value in values.items()
    }


def find(rows: QuerySet[Row], pk: int) -> Row:
    return generics.get_object_or_404(rows, pk=pk)


class VisibleViewSet(
    mixins.ListModelMixin, mixins.RetrieveModelMixin, viewsets.GenericViewSet[Any]
):
    """Lists what `visible` allows. Services check the role again before they write."""

    roles: tuple[Role, ...] = PARTICIPANTS

    def visible(self, user: User) -> QuerySet[Any]:
        raise NotImplementedError

    def get_queryset(self) -> QuerySet[Any]:
        if getattr(self, "swagger_fake_view", False):
            return super().get_queryset()
        return self.visible(caller(self.request))

    @property
    def actor(self) -> User:
        return caller(self.request)

    def require(self, *roles: Role) -> User:
        self.actor.require(*roles)
        return self.actor
