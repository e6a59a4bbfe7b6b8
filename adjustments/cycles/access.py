"""Who may see which cycles, rounds, factors and estimates, for pages, API and exports alike."""

from django.db.models import Q, QuerySet

from adjustments.cycles.models import Cycle
from adjustments.delphi.models import Round
from adjustments.estimates.models import Estimate
from adjustments.factors.models import Evidence, Factor
from adjustments.panel.models import Panelist
from planning.accounts.models import User
from planning.accounts.roles import Role

# These follow every cycle, but only the planner among them sees names and open rounds.
LEADERS = (Role.PLANNER, Role.APPROVER, Role.ADMIN)
PARTICIPANTS = (*LEADERS, Role.EXPERT)


def sees_names(user: User) -> bool:
    return user.has_role(Role.PLANNER)


def visible_cycles(user: User) -> QuerySet[Cycle]:
    cycles = Cycle.objects.select_related("portfolio", "run")
    return cycles if user.has_role(*LEADERS) else cycles.filter(pk__in=_own_cycles(user))


def visible_rounds(user: User) -> QuerySet[Round]:
    rounds = Round.objects.select_related("cycle__portfolio", "cycle__run")
    return rounds if user.has_role(*LEADERS) else rounds.filter(cycle__in=_own_cycles(user))


def visible_panelists(user: User) -> QuerySet[Panelist]:
    panelists = Panelist.objects.select_related("expert", "cycle__portfolio", "cycle__run")
    return panelists if sees_names(user) else panelists.filter(expert=user)


def visible_factors(user: User) -> QuerySet[Factor]:
    """A proposal is between its author and the planner until it is confirmed."""
    factors = Factor.objects.select_related("kind", "cycle__portfolio", "cycle__run")
    if sees_names(user):
        return factors
    shared = Q(state=Factor.State.CONFIRMED)
    if not user.has_role(*LEADERS):
        shared &= Q(cycle__in=_own_cycles(user))
    return factors.filter(shared | Q(proposed_by=user))


def visible_evidence(user: User) -> QuerySet[Evidence]:
    return Evidence.objects.filter(factors__in=visible_factors(user).values("pk")).distinct()


def visible_estimates(user: User) -> QuerySet[Estimate]:
    estimates = Estimate.objects.select_related("expert", "round__cycle__portfolio")
    return estimates if sees_names(user) else estimates.filter(expert=user)


def _own_cycles(user: User) -> QuerySet[Panelist, int]:
    seats = Panelist.objects.filter(expert=user)
    return (seats if user.has_role(Role.EXPERT) else seats.none()).values_list("cycle", flat=True)
