"""How much of a period's sales is usually in by some day."""

from copy import copy
from dataclasses import dataclass
from datetime import date

import numpy as np

from planning.current.entries import Entries
from planning.drivers.calendars import calendar_values
from planning.drivers.models import Driver
from planning.history.selectors import cached_history
from planning.periods import Grain
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio

_PERIODS_COMPARED = 12


@dataclass(frozen=True)
class Pace:
    """By `day`, `share` of the period is usually sold.

    That is the median of `compared` earlier periods or, with none, the share of selling days gone.
    """

    period: int
    day: date
    share: float
    compared: int


def pace_of(portfolio: Portfolio, sales: Entries) -> Pace | None:
    """For the latest period with sales to date, if they come by the day."""
    if not len(sales):
        return None
    grain, periods = portfolio.grain, sales.periods(portfolio.grain)
    latest, last_day = int(periods.max()), int(sales.ends.max())
    if latest < portfolio.periods_ahead.start or not _is_daily(
        sales.where(periods == latest), grain
    ):
        return None
    gone = float(_gone(portfolio, latest, np.array([last_day]))[0])
    history = cached_history(portfolio, index_of(portfolio).series_ids)
    shares = []
    for period in np.intersect1d(periods, history.periods)[-_PERIODS_COMPARED:].tolist():
        own, total = sales.where(periods == period), np.nansum(history.window(period, 1))
        days, day_of = np.unique(own.days, return_inverse=True)
        steps, by_then = (
            _gone(portfolio, period, days),
            np.bincount(day_of, own.quantities).cumsum(),
        )
        is_whole = by_then[-1] >= 0.99 * total
        # A period whose files began late, or stopped before this point, says nothing of it.
        covers = is_whole or (steps[0] <= 0.2 and steps[-1] >= gone)
        if total > 0 and _is_daily(own, grain) and covers:
            shares.append(np.interp(gone, [0, *steps], [0, *by_then]) / total)
    share = float(np.clip(np.median(shares), 0, 1)) if shares and gone < 1 else gone
    day = Grain.DAY.start_of(last_day)
    return Pace(latest, day, share, len(shares)) if share > 0 else None


def _gone(portfolio: Portfolio, period: int, days: np.ndarray) -> np.ndarray:
    """The share of the period's selling days that is over at the end of each of these days."""
    start, stop = portfolio.grain.starts_of([period, period + 1]).astype(int).tolist()
    by_day = copy(portfolio)
    by_day.grain_name = Grain.DAY.value
    counts = calendar_values(by_day, Driver.Calendar.SELLING_DAYS, start, stop - start).cumsum()
    return counts[days - start] / counts[-1] if counts[-1] else np.ones(len(days))


def _is_daily(entries: Entries, grain: Grain) -> bool:
    """A period's total is often dated on its first day."""
    starts = grain.starts_of(entries.periods(grain)).astype(np.int64)
    return bool((entries.days == entries.ends).all() and (entries.days > starts).any())
