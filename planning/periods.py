"""Periods as consecutive integers, so that history is an array and a lead is a subtraction.

Period 0 of every grain is the one that holds 1 January 1970. Weeks are ISO weeks.
"""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike, NDArray

_DAYS_FROM_MONDAY_TO_EPOCH = 3
_MONTHS = {"month": 1, "quarter": 3, "year": 12}
_SEASONS = {"day": 7, "week": 52, "month": 12, "quarter": 4, "year": 1}


class Grain(StrEnum):
    DAY = "day"
    WEEK = "week"
    MONTH = "month"
    QUARTER = "quarter"
    YEAR = "year"

    @property
    def season(self) -> int:
        """The number of periods after which the main pattern repeats."""
        return _SEASONS[self]

    def periods_of(self, days: ArrayLike) -> NDArray[np.int64]:
        dates = np.asarray(days).astype("datetime64[D]")
        if self is Grain.DAY:
            return dates.astype(np.int64)
        if self is Grain.WEEK:
            return (dates.astype(np.int64) + _DAYS_FROM_MONDAY_TO_EPOCH) // 7
        return dates.astype("datetime64[M]").astype(np.int64) // _MONTHS[self]

    def starts_of(self, periods: ArrayLike) -> NDArray[np.datetime64]:
        numbers = np.asarray(periods, dtype=np.int64)
        if self is Grain.DAY:
            return numbers.astype("datetime64[D]")
        if self is Grain.WEEK:
            return (numbers * 7 - _DAYS_FROM_MONDAY_TO_EPOCH).astype("datetime64[D]")
        return (numbers * _MONTHS[self]).astype("datetime64[M]").astype("datetime64[D]")

    def period_of(self, day: date) -> int:
        return int(self.periods_of([day.isoformat()[:10]])[0])

    def start_of(self, period: int) -> date:
        day: date = self.starts_of([period])[0].item()
        return day

    def end_of(self, period: int) -> date:
        return self.start_of(period + 1) - timedelta(days=1)

    def year_before(self, period: int) -> int:
        """The comparable period of last year; for days, the same weekday."""
        return period - (364 if self is Grain.DAY else self.season)


@dataclass(frozen=True)
class Bucket:
    """A month, or a quarter or year of the fiscal calendar, with all the periods that it holds."""

    by: Grain
    # As periods of that grain are numbered, in a calendar whose year begins in `first_month`.
    number: int
    first_month: int
    grain: Grain
    periods: range

    def within(self, periods: range) -> slice:
        """Its columns in an array over these periods."""
        start = min(max(self.periods.start - periods.start, 0), len(periods))
        return slice(start, max(min(self.periods.stop, periods.stop) - periods.start, start))


@dataclass(frozen=True)
class FiscalCalendar:
    """Groups a grain's periods. Each counts where its middle day lies: a week by its Thursday."""

    grain: Grain
    first_month: int = 1

    @property
    def coarser(self) -> list[Grain]:
        """What its periods can be grouped by, from the finest."""
        return [by for by in list(Grain)[list(Grain).index(self.grain) + 1 :] if by in _MONTHS]

    def bucket(self, by: Grain, number: int) -> Bucket:
        months = np.array([number, number + 1]) * _MONTHS[by] + self._offset(by)
        days = Grain.MONTH.starts_of(months)
        holding = self.grain.periods_of(days)
        start, stop = (holding + (self._middles(holding) < days)).tolist()
        return Bucket(by, number, self.first_month, self.grain, range(start, stop))

    def start_of(self, by: Grain, number: int) -> date:
        return Grain.MONTH.start_of(number * _MONTHS[by] + self._offset(by))

    def number_of(self, by: Grain, day: date) -> int:
        return (Grain.MONTH.period_of(day) - self._offset(by)) // _MONTHS[by]

    def bucket_of(self, period: int, by: Grain) -> Bucket:
        return self.bucket(by, self.number_of(by, self._middles(np.array([period]))[0].item()))

    def year_of(self, period: int) -> Bucket:
        return self.bucket_of(period, Grain.YEAR)

    def buckets(self, periods: range, by: Grain) -> list[Bucket]:
        """Those that hold any of these periods."""
        if not periods:
            return []
        first, last = (self.bucket_of(period, by).number for period in (periods[0], periods[-1]))
        every = (self.bucket(by, number) for number in range(first, last + 1))
        return [bucket for bucket in every if bucket.periods]

    def _offset(self, by: Grain) -> int:
        return 0 if by is Grain.MONTH else self.first_month - 1

    def _middles(self, periods: NDArray[np.int64]) -> NDArray[np.datetime64]:
        starts, stops = self.grain.starts_of(periods), self.grain.starts_of(periods + 1)
        middles: NDArray[np.datetime64] = starts + (stops - starts - 1) // 2
        return middles
