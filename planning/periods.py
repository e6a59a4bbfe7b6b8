"""Periods as consecutive integers, so that history is an array and a lead is a subtraction.

Period 0 of every grain is the one that holds 1 January 1970. Weeks are ISO weeks.
"""

from __future__ import annotations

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
