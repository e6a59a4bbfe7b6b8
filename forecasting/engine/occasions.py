"""The recurring days that sales may depend on, with their dates as days since 1970."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from enum import Enum, auto
from itertools import product

import numpy as np
from dateutil.easter import EASTER_ORTHODOX, easter

from planning.arrays import Ints
from planning.holidays import holidays_of
from planning.text import Message

_MONTHS = (
    *(Message("January"), Message("February"), Message("March"), Message("April")),
    *(Message("May"), Message("June"), Message("July"), Message("August")),
    *(Message("September"), Message("October"), Message("November"), Message("December")),
)
_WEEKDAYS = (
    *(Message("Monday"), Message("Tuesday"), Message("Wednesday"), Message("Thursday")),
    *(Message("Friday"), Message("Saturday"), Message("Sunday")),
)
_NTH = {
    0: Message("First"),
    1: Message("Second"),
    2: Message("Third"),
    3: Message("Fourth"),
    -1: Message("Last"),
}
_TURN, _QUARTER = Message("Turn of the month"), Message("Turn of the quarter")
_THURSDAY, _SUNDAY = 3, 6


class Kind(Enum):
    MOVING = auto()  # a feast that moves between months
    SPAN = auto()  # the same, but a month long
    FEAST = auto()  # a well-known day that keeps to its month
    SUNDAY = auto()  # an nth Sunday, on which feasts fall more than on other weekdays
    YEARLY = auto()  # any other date or nth weekday
    TURN = auto()  # the first day of each month, or of each quarter
    MONTHLY = auto()
    HOLIDAYS = auto()  # all of a country's, as one
    WEEKDAYS = auto()  # days of which a month has more or fewer


@dataclass(frozen=True, eq=False)
class Occasion:
    name: Message
    kind: Kind
    days: Ints
    ends: Ints | None = None  # the last days, where it lasts longer than one

    @property
    def spans(self) -> Ints:
        return np.column_stack([self.days, self.days if self.ends is None else self.ends])


def feasts(years: range) -> list[Occasion]:
    from holidays.calendars import _ChineseLunisolar, _HinduLunisolar, _IslamicLunar

    islamic, chinese, hindu = _IslamicLunar(), _ChineseLunisolar(), _HinduLunisolar()
    western = _days(easter(year) for year in years)
    moving = {
        Message("Easter"): western,
        Message("Carnival"): western - 47,
        Message("Orthodox Easter"): _days(easter(year, EASTER_ORTHODOX) for year in years),
        Message("Ramadan"): _days(d for y in years for d, _ in islamic.ramadan_beginning_dates(y)),
        Message("Eid al-Fitr"): _days(d for y in years for d, _ in islamic.eid_al_fitr_dates(y)),
        Message("Eid al-Adha"): _days(d for y in years for d, _ in islamic.eid_al_adha_dates(y)),
        Message("Lunar New Year"): _days(chinese.lunar_new_year_date(y)[0] for y in years),
        Message("Mid-Autumn Festival"): _days(chinese.mid_autumn_date(y)[0] for y in years),
        Message("Diwali"): _days(hindu.diwali_date(y)[0] for y in years),
    }
    others = {
        Message("Christmas"): _starts(years, 11) + 24,
        Message("New Year"): _starts(years, 0),
        Message("Valentine's Day"): _starts(years, 1) + 13,
        Message("Mother's Day"): _nth_weekday(_months(years, 4), 1, _SUNDAY),
        Message("Halloween"): _starts(years, 9) + 30,
        Message("Black Friday"): _nth_weekday(_months(years, 10), 3, _THURSDAY) + 1,
        Message("Ascension Day"): western + 39,
        Message("Pentecost"): western + 49,
        Message("Corpus Christi"): western + 60,
    }
    fasts, eids = moving[Message("Ramadan")][:-1], moving[Message("Eid al-Fitr")]
    return [
        *(Occasion(name, Kind.MOVING, days) for name, days in moving.items()),
        *(Occasion(name, Kind.FEAST, days) for name, days in others.items()),
        Occasion(Message("Ramadan"), Kind.SPAN, fasts, eids[np.searchsorted(eids, fasts)] - 1),
    ]


def national(country: str, province: str, years: range) -> Iterator[Occasion]:
    """Each holiday, and all together, which a year or less of history can measure."""
    found = holidays_of(country, province, years)
    for name, days in found.items():
        yield Occasion(Message("%(name)s", name=name), Kind.FEAST, _days(days))
    if found:
        yield Occasion(Message("Holidays"), Kind.HOLIDAYS, _days_off(country, province, years))


def yearly_dates(years: range) -> Iterator[Occasion]:
    for month, name in enumerate(_MONTHS):
        starts, months = _starts(years, month), _months(years, month)
        for day in range(int((_starts(years, month + 1) - starts).min())):
            label = Message("%(day)s %(month)s", day=day + 1, month=name)
            yield Occasion(label, Kind.YEARLY, starts + day)
        for nth, weekday in product(_NTH, range(7)):
            words = {"nth": _NTH[nth], "weekday": _WEEKDAYS[weekday], "month": name}
            label = Message("%(nth)s %(weekday)s of %(month)s", **words)
            kind = Kind.SUNDAY if weekday == _SUNDAY else Kind.YEARLY
            yield Occasion(label, kind, _nth_weekday(months, nth, weekday))


def week_numbers(years: range) -> Iterator[Occasion]:
    thursdays = _nth_weekday(_months(years, 0), 0, _THURSDAY)
    for week in range(52):
        name = Message("Week %(number)s", number=week + 1)
        yield Occasion(name, Kind.YEARLY, thursdays + 7 * week)


def paydays(country: str, province: str, years: range) -> Iterator[Occasion]:
    months = np.arange(_months(years, 0)[0], _months(years, 12)[-1])
    starts = months.astype("datetime64[D]")
    yield Occasion(_TURN, Kind.TURN, starts.astype(np.int64))
    yield Occasion(_QUARTER, Kind.TURN, starts[::3].astype(np.int64))
    days_off = _days_off(country, province, years).astype("datetime64[D]")
    for offset in (-3, -2, -1, 0, 1, 2, 4):
        working = np.busday_offset(starts, offset, "forward", holidays=days_off)
        yield Occasion(_TURN, Kind.MONTHLY, working.astype(np.int64))
        if offset == -1:
            yield Occasion(_QUARTER, Kind.MONTHLY, working[::3].astype(np.int64))
    yield Occasion(Message("Middle of the month"), Kind.MONTHLY, starts.astype(np.int64) + 14)


def monthly_dates(years: range) -> Iterator[Occasion]:
    months = np.arange(_months(years, 0)[0], _months(years, 12)[-1])
    starts = months.astype("datetime64[D]")
    for day in (*range(4, 14), *range(15, 27)):
        name = Message("Day %(day)s of the month", day=day + 1)
        yield Occasion(name, Kind.MONTHLY, starts.astype(np.int64) + day)
    for nth, weekday in product(_NTH, range(7)):
        words = {"nth": _NTH[nth], "weekday": _WEEKDAYS[weekday]}
        name = Message("%(nth)s %(weekday)s of the month", **words)
        yield Occasion(name, Kind.MONTHLY, _nth_weekday(months, nth, weekday))


def weekday_counts(country: str, province: str, years: range) -> Iterator[Occasion]:
    days = np.arange(_starts(years, 0)[0], _starts(years, 12)[-1])
    weekdays, working = _weekdays(days), ~np.isin(days, _days_off(country, province, years))
    for last in (4, 5):
        yield Occasion(Message("Working days"), Kind.WEEKDAYS, days[working & (weekdays <= last)])
    for first, last in ((3, 5), (4, 5), (4, 6), *((day, day) for day in range(7))):
        chosen = days[(first <= weekdays) & (weekdays <= last)]
        yield Occasion(Message("Weekdays in the month"), Kind.WEEKDAYS, chosen)


def _days(dates: Iterable[date | None]) -> Ints:
    return np.unique(np.array([day for day in dates if day], "datetime64[D]")).astype(np.int64)


def _days_off(country: str, province: str, years: range) -> Ints:
    return _days(day for days in holidays_of(country, province, years).values() for day in days)


def _months(years: range, month: int) -> np.ndarray:
    return ((np.array(years) - 1970) * 12 + month).astype("datetime64[M]")


def _starts(years: range, month: int) -> Ints:
    return _months(years, month).astype("datetime64[D]").astype(np.int64)


def _weekdays(days: Ints) -> Ints:
    return (days + _THURSDAY) % 7


def _nth_weekday(months: np.ndarray, nth: int, weekday: int) -> Ints:
    """`nth` counts from 0, and -1 is the last."""
    starts = (months + (nth < 0)).astype("datetime64[D]").astype(np.int64)
    return starts + (weekday - _weekdays(starts)) % 7 + 7 * nth
