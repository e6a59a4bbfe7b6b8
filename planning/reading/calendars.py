"""A whole column of dates: their order, their grain, and whether they cover their periods."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from datetime import date

import numpy as np

from planning.periods import Grain
from planning.reading.cells import Integers
from planning.reading.dates import Stamp
from planning.reading.findings import Choice, Question
from planning.reading.options import DateOrder
from planning.text import Message, Refusal

NO_DAY = np.iinfo(np.int64).min
FINE_TO_COARSE = list(Grain)
GRAIN_NAMES = {
    Grain.DAY: Message("day"),
    Grain.WEEK: Message("week"),
    Grain.MONTH: Message("month"),
    Grain.QUARTER: Message("quarter"),
    Grain.YEAR: Message("year"),
}
_EPOCH = date(1970, 1, 1).toordinal()


def day_number(day: date | None) -> int:
    return NO_DAY if day is None else day.toordinal() - _EPOCH


def settle_order(written: dict[Stamp, str]) -> DateOrder | None:
    """The order that the dates call for; `None` if it makes no difference."""
    votes: Counter[DateOrder] = Counter()
    undecided = None
    for stamp, text in written.items():
        day_first, month_first = stamp.start(), stamp.start(month_first=True)
        if day_first and month_first:
            if day_first != month_first and undecided is None:
                undecided = text, day_first, month_first
        elif day_first or month_first:
            votes[DateOrder.DAY_FIRST if day_first else DateOrder.MONTH_FIRST] += 1
    if votes:
        return votes.most_common(1)[0][0]
    if undecided is None:
        return None
    for order in DateOrder:
        if _runs_month_by_month(written, order):
            return order
    text, one, other = undecided
    raise Question(
        Message(
            "“%(example)s” could have the day or the month first, and no other date settles it.",
            example=text,
        ),
        "date_order",
        [
            Choice("day-first", Message("Day first: it is %(day)s", day=one), "--day-first"),
            Choice(
                "month-first", Message("Month first: it is %(day)s", day=other), "--month-first"
            ),
        ],
    )


def _runs_month_by_month(written: dict[Stamp, str], order: DateOrder) -> bool:
    """The first of every month for over a year. Read the other way, only January would sell."""
    starts = [stamp.start(order is DateOrder.MONTH_FIRST) for stamp in written]
    months = {start.year * 12 + start.month for start in starts if start}
    are_firsts = all(start.day == 1 for start in starts if start)
    return are_firsts and len(months) > 12 and max(months) - min(months) == len(months) - 1


def check_short_years(written: dict[Stamp, str], order_given: bool) -> None:
    """Refuses two-digit years that are more likely days: Mar-01 to Mar-31, or 24/03/01."""
    short = [stamp for stamp in written if stamp.short_year]
    months = {stamp.year * 12 + stamp.unit for stamp in short if stamp.grain is Grain.MONTH}
    doubtful = False
    if months:
        span = max(months) - min(months) + 1
        from_first_to_last_day = min(months) // 12 <= 2010 and max(months) // 12 >= 2030
        doubtful = from_first_to_last_day or (span > 36 and len(months) < span / 4)
    if not order_given and (days := [stamp for stamp in short if stamp.either_order]):
        may_start_with_year = all(s.unit <= 12 and 1 <= s.year % 100 <= 31 for s in days)
        years = {stamp.year for stamp in days}
        few_days = len({stamp.day for stamp in days}) <= 10 and min(s.day for s in days) > 12
        doubtful |= may_start_with_year and few_days and (min(years) < 2010 or len(years) > 3)
    if doubtful:
        raise Refusal(
            "It is not clear which part of “%(example)s” is the year. "
            "Write the years with four digits.",
            example=written[short[0]],
        )


def spacing_of(days: Integers) -> Grain:
    """The grain that distinct, sorted dates stand for: first days of months are months."""
    months = Grain.MONTH.periods_of(days)
    day_of_month = days - Grain.MONTH.starts_of(months).astype(np.int64)
    to_month_end = Grain.MONTH.starts_of(months + 1).astype(np.int64) - days
    gaps = np.diff(days)
    if len(days) == 1:
        return Grain.MONTH if day_of_month[0] == 0 else Grain.DAY
    on_edges = day_of_month.max() == 0 or to_month_end.max() == 1
    if not on_edges and not (gaps % 7).any():
        return Grain.WEEK
    # The same day of each month, or its first or last working day.
    steady = np.ptp(day_of_month) == 0 or day_of_month.max() <= 3 or to_month_end.max() <= 4
    if np.diff(months).all() and (on_edges or steady):
        step = int(np.gcd.reduce(np.diff(months)))
        if len(days) > 2 and step == 12:
            return Grain.YEAR
        return Grain.QUARTER if len(days) > 2 and step == 3 else Grain.MONTH
    weeks = Grain.WEEK.periods_of(days)
    # Weekly, with a few dates moved by a holiday.
    if len(days) > 8 and np.diff(weeks).all() and (gaps == 7).mean() > 0.7:
        return Grain.WEEK
    return Grain.DAY


def grain_of_dates(days: Integers, asked: Grain | None) -> Grain:
    """As `spacing_of`, but a few dates can fall a week or a month apart by chance."""
    spacing = spacing_of(days)
    if asked is None or len(days) >= 8:
        return spacing
    if asked is Grain.DAY or (asked is Grain.WEEK and spacing is not Grain.WEEK):
        if len(days) >= 3 and spacing not in (Grain.DAY, Grain.WEEK):
            return spacing
        spacing = Grain.DAY
    periods = asked.periods_of(days)
    on_edges = any((asked.periods_of(days + step) != periods).all() for step in (-1, 1))
    return asked if on_edges else min(spacing, asked, key=FINE_TO_COARSE.index)


def check_not_finer(grain: Grain, source: Grain) -> None:
    if FINE_TO_COARSE.index(grain) < FINE_TO_COARSE.index(source):
        raise Refusal(
            "The file has one figure per %(source)s, which cannot be split by %(grain)s.",
            on="grain",
            source=GRAIN_NAMES[source],
            grain=GRAIN_NAMES[grain],
        )


def placed(days: Integers, source: Grain, grain: Grain) -> Integers:
    """The period of each date. A week goes to the month that holds its Thursday."""
    if source is Grain.WEEK and grain not in (Grain.DAY, Grain.WEEK):
        days = Grain.WEEK.starts_of(Grain.WEEK.periods_of(days)).astype(np.int64) + 3
    return grain.periods_of(days)


def incomplete_ends(days: Integers, source: Grain, grain: Grain) -> tuple[bool, bool]:
    """Whether distinct, sorted dates start late in their first period and stop early in their
    last."""
    if FINE_TO_COARSE.index(source) >= FINE_TO_COARSE.index(grain):
        return False, False
    first, last = placed(days[[0, -1]], source, grain)
    if source is not Grain.DAY:
        beyond = source.starts_of(source.periods_of(days[[0, -1]]) + np.array([-1, 1]))
        before, after = placed(beyond.astype(np.int64), source, grain)
        return bool(before == first), bool(after == last)
    start, end = grain.starts_of([first, last + 1]).astype(np.int64)
    return _missed(range(start, days[0]), days), _missed(range(days[-1] + 1, end), days)


def _missed(absent: Sequence[int], days: Integers) -> bool:
    """Whether sales were to be expected on days that the file does not reach."""
    weekdays = set((days % 7).tolist()) if len(days) >= 10 else set(range(7))
    open_days = [
        day
        for day in absent
        if day % 7 in weekdays and Grain.DAY.start_of(day).strftime("%m%d") != "0101"
    ]
    usual_gap = int(np.median(np.diff(days))) if len(days) > 2 else 1
    return len(open_days) >= min(usual_gap, 7)
