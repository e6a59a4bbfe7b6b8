"""A country's holidays and selling days, counted by period."""

from functools import lru_cache

import numpy as np

from planning.arrays import Floats
from planning.drivers.models import Driver
from planning.holidays import holidays_of
from planning.portfolios.models import Portfolio


def calendar_values(portfolio: Portfolio, calendar: str, first_period: int, count: int) -> Floats:
    """Each period's public holidays, or its selling weekdays that are not holidays."""
    starts = portfolio.grain.starts_of(np.arange(first_period, first_period + count + 1))
    years = range(starts[0].item().year, starts[-1].item().year + 1)
    days_off = _holidays(portfolio.country, portfolio.province, years)
    if calendar == Driver.Calendar.HOLIDAYS:
        return np.diff(np.searchsorted(days_off, starts)).astype(np.float64)
    selling = np.busday_count(starts[:-1], starts[1:], portfolio.selling_weekdays, days_off)
    return np.asarray(selling, dtype=np.float64)


@lru_cache(maxsize=32)
def _holidays(country: str, province: str, years: range) -> np.ndarray:
    days = {day for days in holidays_of(country, province, years).values() for day in days}
    return np.array(sorted(days), dtype="datetime64[D]")
