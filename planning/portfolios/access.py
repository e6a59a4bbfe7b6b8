"""Experts are kept from sales and baselines here, so that a blind cycle cannot leak."""

from django.db.models import QuerySet

from planning.accounts.access import visible
from planning.accounts.models import User
from planning.accounts.roles import Role
from planning.portfolios.models import Portfolio

READERS = (Role.PLANNER, Role.APPROVER, Role.ADMIN)
KEEPERS = (Role.PLANNER, Role.ADMIN)


def visible_portfolios(user: User) -> QuerySet[Portfolio]:
    return visible(user, Portfolio.objects.all())
