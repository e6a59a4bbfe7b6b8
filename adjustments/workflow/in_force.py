"""The factors, decisions, answers and targets of a group that a move in its tree would touch."""

from collections.abc import Iterator

from django.db.models import Max

from adjustments.cycles.models import Cycle
from adjustments.estimates.models import Estimate
from adjustments.factors.models import Factor, FactorScope
from adjustments.meeting.models import Decision, DecisionKind
from adjustments.targets.models import Target
from planning.catalogue.dimensions import LEVELS
from planning.masterdata.moves import InForce
from planning.portfolios.models import Portfolio
from planning.text import Message

_LIVE = (Factor.State.PROPOSED, Factor.State.CONFIRMED)
_CARRIED = (
    *(DecisionKind.NUMBER, DecisionKind.PERCENT, DecisionKind.CAP),
    *(DecisionKind.LOCK, DecisionKind.LAST_PLAN),
)


def records(level: str) -> Iterator[InForce]:
    of_a_group = {f"{level}__isnull": False}
    for target in Target.objects.filter(**of_a_group).select_related("portfolio", *LEVELS):
        if max(target.by_period, default=0) >= _first_ahead(target.portfolio):
            name = Message("the target for %(scope)s", scope=target.scope_label)
            if target.kind == Target.Kind.CAPACITY:
                name = Message("the capacity of %(scope)s", scope=target.scope_label)
            yield InForce(target.portfolio, target.scope.ids[level], name)
    standing = Cycle.objects.exclude(state=Cycle.State.CANCELLED).order_by()
    latest = standing.values("portfolio").annotate(latest=Max("pk")).values("latest")
    for cycle in Cycle.objects.filter(pk__in=latest).select_related("portfolio"):
        for group, name in dict.fromkeys(_judgment(cycle, level)):
            yield InForce(cycle.portfolio, group, name)


def _first_ahead(portfolio: Portfolio) -> int:
    return (portfolio.last_period or 0) + 1


def _judgment(cycle: Cycle, level: str) -> Iterator[tuple[int, Message]]:
    of_a_group, first = {f"{level}__isnull": False}, _first_ahead(cycle.portfolio)
    scopes = FactorScope.objects.filter(
        factor__cycle=cycle, factor__state__in=_LIVE, factor__last_period__gte=first, **of_a_group
    )
    for scope in scopes.select_related("factor"):
        yield scope.scope.ids[level], Message("the factor “%(name)s”", name=scope.factor.name)
    decisions = Decision.objects.filter(
        cycle=cycle, kind__in=_CARRIED, undone_in=None, last_period__gte=first, **of_a_group
    )
    for decision in decisions.select_related(*LEVELS):
        name = Message("the decision on %(scope)s", scope=decision.scope_label)
        yield decision.scope.ids[level], name
    answers = Estimate.objects.filter(round__cycle=cycle, factor_scope=None, **of_a_group)
    for answer in answers.select_related(*LEVELS):
        name = Message("the experts' quantity for %(scope)s", scope=answer.scope_label)
        yield answer.scope.ids[level], name
