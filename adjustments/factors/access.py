"""Who may see which factors and evidence."""

import json

from django.db.models import Q, QuerySet

from adjustments.cycles.access import LEADERS, own_cycles, sees_names
from adjustments.factors.models import Evidence, Factor, FactorScope
from planning.accounts.access import visible
from planning.accounts.models import User
from planning.caching import cached
from planning.catalogue.scope import Scope
from planning.portfolios.index import SeriesIndex, index_of


def visible_factors(user: User) -> QuerySet[Factor]:
    """A proposal is between its author and the planner until it is confirmed. After that,
    an expert sees the factors that touch their territory."""
    factors = visible(user, Factor.objects.select_related("kind", "cycle__portfolio", "cycle__run"))
    if sees_names(user):
        return factors
    shared = Q(state=Factor.State.CONFIRMED)
    if not user.has_role(*LEADERS):
        shared &= Q(cycle__in=own_cycles(user)) & ~Q(pk__in=_outside_territory(user))
    return factors.filter(shared | Q(proposed_by=user))


def _outside_territory(expert: User) -> set[int]:
    territories = dict(expert.panels.exclude(coverage={}).values_list("cycle", "coverage"))
    scopes = FactorScope.objects.filter(factor__cycle__in=territories)
    inside: set[int] = set()
    outside: set[int] = set()
    for one in scopes.select_related("factor__cycle__portfolio"):
        cycle = one.factor.cycle
        coverage = json.dumps(territories[cycle.pk])
        is_own = _touches(index_of(cycle.portfolio), coverage, one.scope)
        (inside if is_own else outside).add(one.factor_id)
    return outside - inside


@cached
def _touches(index: SeriesIndex, coverage: str, scope: Scope) -> bool:
    return bool((index.covered_by(json.loads(coverage)) & index.mask(scope)).any())


def visible_evidence(user: User) -> QuerySet[Evidence]:
    return Evidence.objects.filter(factors__in=visible_factors(user).values("pk")).distinct()
