"""Answers that stand: copied into the next round, and into the next cycle."""

from collections.abc import Iterable, Iterator
from copy import copy

from django.db.models import Q, QuerySet
from django.db.models.functions import Coalesce

from adjustments.cycles.models import Cycle
from adjustments.estimates.answers import REST, Subject
from adjustments.estimates.models import Estimate
from adjustments.factors.models import Factor, FactorScope
from adjustments.rounds.models import Round

# An answer is carried through this many cycles without being confirmed, and then lapses.
CYCLES_UNCONFIRMED = 3
_BATCH = 2000


def standing_round(cycle: Cycle) -> Round | None:
    """The round whose answers the next one starts from."""
    rounds = cycle.rounds.filter(is_set_aside=False)
    if not cycle.carry:
        rounds = rounds.filter(pk__in=Estimate.objects.given().values("round"))
    return rounds.last()


def copy_answers(estimates: QuerySet[Estimate], round: Round) -> None:
    """Let answers from earlier in the cycle stand in `round`."""
    _store(_copy(one, round) for one in estimates.iterator(_BATCH))


def answers_for_next_cycle(source: Round, first_period: int) -> QuerySet[Estimate]:
    """Those about periods still ahead. "No change for the rest" was about one baseline only."""
    ahead = Q(period__gte=first_period) | Q(
        factor_scope__factor__last_period__gte=first_period,
        factor_scope__factor__state=Factor.State.CONFIRMED,
    )
    on_panel = Q(expert__in=source.cycle.panel.values("expert"))
    return Estimate.objects.given().filter(ahead & on_panel, round=source).exclude(key=REST)


def overdue(estimates: QuerySet[Estimate], last: Cycle) -> QuerySet[Estimate]:
    """Those that nobody has confirmed in `last` or in the two cycles before it."""
    cycles = last.portfolio.cycles.filter(pk__lte=last.pk).exclude(state=Cycle.State.CANCELLED)
    recent = list(cycles.values_list("pk", flat=True)[:CYCLES_UNCONFIRMED])
    if len(recent) < CYCLES_UNCONFIRMED:
        return estimates.none()
    confirmed = Coalesce("confirmed_in__cycle", "round__cycle")
    return estimates.alias(confirmed=confirmed).filter(confirmed__lt=recent[-1])


def carry_answers(source: Round, cycle: Cycle) -> Round | None:
    """Put the last cycle's answers into round 0 of this one, which is never open.

    Those of an expert who has just left the panel come too. They do not count, but the planner
    is shown them, and they count again if the expert is put back.
    """
    answers = answers_for_next_cycle(source, cycle.first_period)
    answers = answers.exclude(pk__in=overdue(answers, source.cycle).values("pk"))
    successors = _successors(source.cycle, cycle)
    answers = answers.filter(Q(period__lt=cycle.periods.stop) | Q(factor_scope__in=successors))
    if not answers.exists():
        return None
    at = cycle.opened_at
    round = cycle.rounds.create(number=0, opened_at=at, deadline=at, closed_at=at)

    def copies() -> Iterator[Estimate]:
        for one in (_copy(one, round) for one in answers.iterator(_BATCH)):
            if one.factor_scope_id:
                one.factor_scope_id = successors[one.factor_scope_id]
                one.key = Subject(one.factor_scope_id).key
            yield one

    _store(copies())
    for redaction in source.cycle.redactions.all():
        cycle.redactions.create(original=redaction.original, replacement=redaction.replacement)
    return round


def _copy(estimate: Estimate, round: Round) -> Estimate:
    carried = copy(estimate)
    carried.carried_from_id = estimate.carried_from_id or estimate.pk
    carried.confirmed_in_id = estimate.confirmed_in_id or estimate.round_id
    carried.id, carried.round, carried.version = None, round, 1
    return carried


def _store(estimates: Iterable[Estimate]) -> None:
    Estimate.objects.bulk_create(estimates, batch_size=_BATCH)


def _successors(source: Cycle, cycle: Cycle) -> dict[int, int]:
    """The id of each of the cycle's factor scopes, by that of the scope that it continues."""
    successors = {}
    for one in FactorScope.objects.filter(factor__cycle=cycle).select_related("factor__continues"):
        earlier = one.factor.continues
        while earlier and earlier.cycle_id != source.pk:  # Through cycles that were cancelled.
            earlier = earlier.continues
        for old in earlier.scopes.all() if earlier else ():
            if old.scope == one.scope:
                successors[old.pk] = one.pk
    return successors
