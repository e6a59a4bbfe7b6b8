"""What the API routes of cycles, panels, factors, estimates and rounds share."""

from datetime import date
from typing import Any, TypeVar

from django.db.models import Model, QuerySet
from rest_framework import generics, mixins, viewsets

from adjustments.cycles.access import PARTICIPANTS
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.periods import Grain
from planning.portfolios.parameters import period_holding
from planning.web.rest import caller

Row = TypeVar("Row", bound=Model)


def with_periods(values: dict[str, Any], grain: Grain) -> dict[str, Any]:
    return {
        name: period_holding(grain, value, name) if type(value) is date else value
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
