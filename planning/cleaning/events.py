"""Marks stock-outs and one-offs, which are corrected, and recurring events, which are measured."""

import numpy as np
from django.db import transaction
from django.db.models import Q

from planning.accounts.models import User
from planning.arrays import Ints
from planning.audit.services import record
from planning.catalogue.scope import Scope
from planning.cleaning.corrections import (
    check_treatment,
    checked_reason,
    lock_for_cleaning,
    new_correction,
)
from planning.cleaning.models import Cause, Event, OutlierRule, Treatment
from planning.cleaning.outlier_scan import in_batches, survey
from planning.cleaning.outliers import queue_search
from planning.cleaning.selectors import rule_of
from planning.history.models import Correction
from planning.portfolios.changes import history_changed
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio
from planning.portfolios.scopes import NO_SERIES
from planning.text import Conflict, Message, Refusal

KINDS = [Cause.STOCK_OUT, Cause.EVENT, Cause.RECURRING]
EVENT_TREATMENTS = [Treatment.FIT, Treatment.NEIGHBOURS, Treatment.SEASON, Treatment.LEAVE_OUT]
MOST_CORRECTIONS = 2_000_000
_MOST_YEARS = 30  # from the latest sales to a recurring event


@transaction.atomic
def mark_event(
    *,
    actor: User,
    portfolio: Portfolio,
    scope: Scope,
    first_period: int,
    last_period: int,
    name: str,
    kind: str = Cause.EVENT,
    treatment: str = Treatment.FIT,
    source: str = "",
    yearly: bool = False,
) -> Event:
    """Periods that already have a correction keep it."""
    lock_for_cleaning(actor, portfolio)
    check_treatment(treatment, EVENT_TREATMENTS)
    if kind not in KINDS:
        raise Refusal("Choose a stock-out, a past event or a recurring event.", on="kind")
    if yearly and kind != Cause.RECURRING:
        raise Refusal("Only a recurring event can come every year.", on="yearly")
    series_ids = checked_series(portfolio, scope, first_period, last_period, kind)
    facts = {"first_period": first_period, "last_period": last_period, **scope.columns}
    name = checked_reason(name, on="name", longest=200)
    twins = portfolio.past_events.filter(**({"source": source} if source else facts))
    if kind == Cause.RECURRING:
        # However it is spelt, one name is one event. Several may share their periods.
        namesakes = portfolio.past_events.filter(kind=kind).values_list("name", flat=True)
        name = next((one for one in namesakes if one.casefold() == name.casefold()), name)
        twins = twins.filter(Q(name=name) | ~Q(kind=kind))
    if twin := twins.first():
        raise Conflict("This is already marked, as “%(name)s”.", name=twin.name)
    event = portfolio.past_events.create(
        kind=kind,
        name=name,
        treatment=treatment,
        source=source,
        yearly=yearly,
        author=actor,
        **facts,
    )
    rule = rule_of(portfolio)
    if kind != Cause.RECURRING and not sum(
        _apply(event, rule, ids) for ids in in_batches(series_ids)
    ):
        raise Refusal(
            "There is nothing to correct: these periods have no sales history, or are all "
            "corrected already.",
            on="first_period",
        )
    summary = Message("Marked “%(name)s” in history.", name=name)
    if kind == Cause.RECURRING:
        summary = Message("Added “%(name)s” to the calendar of events.", name=name)
    record(actor, "event.marked", event, summary, details={**facts, "treatment": treatment})
    history_changed(portfolio, actuals=False)
    queue_search(portfolio, actor)
    return event


def checked_series(
    portfolio: Portfolio, scope: Scope, first_period: int, last_period: int, kind: str
) -> Ints:
    """The series whose history the event corrects."""
    if first_period > last_period:
        raise Refusal("The last period comes before the first.", on="last_period")
    latest, is_recurring = portfolio.last_period, kind == Cause.RECURRING
    if is_recurring and latest is not None:
        reach = _MOST_YEARS * (latest - portfolio.grain.year_before(latest))
        if not latest - reach <= first_period <= last_period <= latest + reach:
            raise Refusal(
                "An event must lie within %(most)s years of the latest sales.",
                on="last_period",
                most=_MOST_YEARS,
            )
    elif latest is None or last_period > latest:
        raise Refusal("Only periods whose sales are in can be marked.", on="last_period")
    index = index_of(portfolio)
    series_ids: Ints = index.series_ids[index.mask(scope)]
    if not len(series_ids):
        raise Refusal(NO_SERIES)
    if is_recurring:
        return series_ids[:0]
    if len(series_ids) * (last_period + 1 - first_period) > MOST_CORRECTIONS:
        raise Refusal(
            "One event can correct at most %(most)s values. Mark it in parts.",
            most=MOST_CORRECTIONS,
        )
    return series_ids


def _apply(event: Event, rule: OutlierRule, series_ids: Ints) -> int:
    periods = range(event.first_period, event.last_period + 1)
    seen = survey(event.portfolio, rule, series_ids, ignoring=periods)
    actuals = seen.actuals
    at = np.nonzero(np.isin(actuals.periods, periods) & ~np.isnan(actuals.values))
    values = seen.propose(event.treatment, (at[0], at[1]))
    if event.kind == Cause.STOCK_OUT:  # Demand was at least what was sold.
        values = np.maximum(values, actuals.values[at])
    inside = Correction.objects.filter(
        series__in=series_ids.tolist(), period__range=(periods[0], periods[-1])
    )
    taken = set(inside.values_list("series", "period"))
    facts = {"cause": event.kind, "reason": event.name, "author": event.author}
    cells = zip(series_ids[at[0]].tolist(), (at[1] + actuals.first_period).tolist(), strict=True)
    Correction.objects.bulk_create(
        (
            new_correction(value, event.treatment, series_id=cell[0], period=cell[1], **facts)
            for cell, value in zip(cells, values, strict=True)
            if cell not in taken
        ),
        batch_size=2000,
    )
    link = Event.corrections.through
    own = inside.filter(cause__in=KINDS).values_list("pk", flat=True)
    links = [link(event_id=event.pk, correction_id=pk) for pk in own]
    return len(link.objects.bulk_create(links, batch_size=2000, ignore_conflicts=True))


@transaction.atomic
def undo_event(*, actor: User, event: Event) -> None:
    """Periods that another event also covers pass to that one."""
    portfolio = event.portfolio
    lock_for_cleaning(actor, portfolio)
    if not Event.objects.filter(pk=event.pk).exists():
        raise Conflict("This event was undone already.")
    overlapping = list(
        Event.objects.filter(corrections__events=event).exclude(pk=event.pk).distinct()
    )
    facts = {"first_period": event.first_period, "last_period": event.last_period}
    summary = Message("Undid the marking of “%(name)s”.", name=event.name)
    record(actor, "event.undone", portfolio, summary, details=facts | event.scope.ids)
    event.corrections.all().delete()
    Event.objects.filter(pk=event.pk).delete()
    index, rule = index_of(portfolio), rule_of(portfolio)
    for other in overlapping:
        for ids in in_batches(index.series_ids[index.mask(other.scope)]):
            _apply(other, rule, ids)
    history_changed(portfolio, actuals=False)
    queue_search(portfolio, actor)
