"""Who may see which factors and evidence."""

from django.db.models import Q, QuerySet

from adjustments.cycles.access import LEADERS, own_cycles, sees_names
from adjustments.factors.models import Evidence, Factor
from planning.accounts.access import visible
from planning.accounts.models import User


def visible_factors(user: User) -> QuerySet[Factor]:
    """A proposal is between its author and the planner until it is confirmed."""
    factors = visible(user, Factor.objects.select_related("kind", "cycle__portfolio", "cycle__run"))
    if sees_names(user):
        return factors
    shared = Q(state=Factor.State.CONFIRMED)
    if not user.has_role(*LEADERS):
        shared &= Q(cycle__in=own_cycles(user))
    return factors.filter(shared | Q(proposed_by=user))


def visible_evidence(user: User) -> QuerySet[Evidence]:
    return Evidence.objects.filter(factors__in=visible_factors(user).values("pk")).distinct()
