"""Who may see which cycles, for pages, API and exports alike."""

from typing import Any

from django.db.models import QuerySet

from adjustments.cycles.models import Cycle
from planning.accounts.access import visible
from planning.accounts.models import User
from planning.accounts.roles import Role

# These follow every cycle, but only the planner among them sees names and open rounds.
LEADERS = (Role.PLANNER, Role.APPROVER, Role.ADMIN)
PARTICIPANTS = (*LEADERS, Role.EXPERT)


def sees_names(user: User) -> bool:
    return user.has_role(Role.PLANNER)


def visible_cycles(user: User) -> QuerySet[Cycle]:
    cycles = visible(user, Cycle.objects.select_related("portfolio", "run"))
    return cycles if user.has_role(*LEADERS) else cycles.filter(pk__in=own_cycles(user))


def own_cycles(user: User) -> QuerySet[Any, int]:
    """The ids of the cycles on whose panel the user sits."""
    seats = user.panels.all() if user.has_role(Role.EXPERT) else user.panels.none()
    return seats.values_list("cycle", flat=True)
