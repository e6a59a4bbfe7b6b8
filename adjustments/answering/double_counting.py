"""Signs that the baseline already holds a factor: as a driver, a season or an event."""

import re
from collections.abc import Iterator

import numpy as np

from adjustments.cycles.models import Cycle
from adjustments.estimates.answers import Subject
from adjustments.estimates.expert_round import ExpertRound
from adjustments.factors.models import Factor, FactorScope
from forecasting.engine import Record
from forecasting.runs.selectors import planned_drivers
from planning.cleaning.recurring import load_events, past_lifts
from planning.history.selectors import History
from planning.text import Message
from planning.web.dates import format_period
from planning.web.numbers import format_percent

# A season is worth a warning when it moves sales by more than this share.
_MARKED = 0.1
_SHORTEST_WORD = 4
_OCCURRENCES_SHOWN = 4


def double_counting(
    expert_round: ExpertRound, subject: Subject, records: list[Record], sales: History
) -> Iterator[Message]:
    factor = expert_round.factor_scopes[subject.factor_scope_id or 0].factor
    drivers = [_matching_drivers(factor, record) for record in records]
    if names := sorted({name for own in drivers for name in own}):
        using = sum(map(bool, drivers))
        if using == len(expert_round.rows(subject)):
            yield Message(
                "The baseline already uses “%(drivers)s” as a driver. "
                "Estimate only what goes beyond it, or it counts twice.",
                drivers=names,
            )
        else:
            yield Message(
                "The baseline already uses “%(drivers)s” as a driver in %(using)s of the "
                "%(largest)s largest series here. For those, estimate only what goes beyond it.",
                drivers=names,
                using=using,
                largest=len(records),
            )
    yield from _recurring_events(expert_round, subject, factor, records, sales)
    if season := _season(expert_round, subject, sales):
        yield Message(
            "The season already moves the baseline by %(change)s%% here, against the year's "
            "average. Do not count that again.",
            change=round(100 * season),
        )
    if factor.first_period < expert_round.cycle.first_period:
        yield Message(
            "This has been running since %(period)s, so recent sales, and the baseline, already "
            "hold some of it. Estimate only what is still to come.",
            period=format_period(expert_round.cycle.grain, factor.first_period),
        )
    elif earlier := _last_years(expert_round, subject, factor):
        yield Message(
            "“%(name)s” ran at this time last year and is still in the sales history, so the "
            "baseline may repeat it. Estimate only the difference.",
            name=earlier,
        )


def _matching_drivers(factor: Factor, record: Record) -> list[str]:
    named = [word for word in _words(factor.name) if len(word) >= _SHORTEST_WORD]
    beginnings = (*_words(factor.kind.driver_words), *named)
    drivers = planned_drivers(record)
    return [one for one in drivers if any(word.startswith(beginnings) for word in _words(one))]


def _recurring_events(
    expert_round: ExpertRound,
    subject: Subject,
    factor: Factor,
    records: list[Record],
    sales: History,
) -> Iterator[Message]:
    """What the events that bear the factor's name, or fall in its periods, did before."""
    cycle, asked = expert_round.cycle, expert_round.periods(subject)
    ids = expert_round.cycle_baseline.series_ids[expert_round.rows(subject)]
    periods = range(sales.first_period, max(asked.stop, sales.periods.stop))
    used = {str(one.name) for record in records for one in record.effects if one.kind == "event"}
    for name, shares in load_events(cycle.portfolio, ids, periods).items():
        during = np.atleast_2d(shares).max(axis=0)
        is_coming = during[asked.start - periods.start : asked.stop - periods.start].any()
        if not is_coming and name.casefold() not in factor.name.casefold():
            continue
        lifts = past_lifts(sales.values[0], during[: len(sales.periods)], cycle.grain)
        if before := [
            f"{format_period(cycle.grain, periods[at])}: {format_percent(lift, 0, signed=True)}"
            for at, lift in lifts
        ]:
            yield Message(
                "What “%(name)s” did to sales before, against the periods around it: %(changes)s.",
                name=name,
                changes=before[-_OCCURRENCES_SHOWN:],
            )
        if is_coming and name in used:
            yield Message(
                "The baseline already expects “%(name)s”. Estimate only how this one differs.",
                name=name,
            )


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.casefold())


def _season(expert_round: ExpertRound, subject: Subject, sales: History) -> float | None:
    """The baseline against the last year's average, if these periods stood out last year too."""
    cycle, periods = expert_round.cycle, expert_round.periods(subject)
    start = cycle.grain.year_before(cycle.first_period)
    average = sales.window(start, cycle.first_period - start).mean()
    then = sales.window(cycle.grain.year_before(periods.start), len(periods)).mean()
    if (
        not average > 0
        or expert_round.cycle_baseline.index.unit(expert_round.rows(subject)) is None
    ):
        return None
    lifts = np.array([expert_round.level(subject), then]) / average - 1
    return float(lifts[0]) if (lifts > _MARKED).all() or (lifts < -_MARKED).all() else None


def _last_years(expert_round: ExpertRound, subject: Subject, factor: Factor) -> Factor | None:
    cycle, periods = expert_round.cycle, expert_round.periods(subject)
    alike = FactorScope.objects.filter(
        factor__cycle__portfolio=cycle.portfolio_id,
        factor__cycle__state=Cycle.State.APPROVED,
        factor__state=Factor.State.CONFIRMED,
        factor__kind=factor.kind_id,
        factor__first_period__lte=cycle.grain.year_before(periods[-1]),
        factor__last_period__gte=cycle.grain.year_before(periods[0]),
    )
    cleaned = set(cycle.portfolio.past_events.values_list("source", flat=True))
    for one in alike.select_related("factor"):
        overlaps = expert_round.cycle_baseline.index.mask(one.scope)[
            expert_round.rows(subject)
        ].any()
        if overlaps and one.event_source not in cleaned:
            return one.factor
    return None
