"""The company's own recurring events. Those with one name are occurrences of one event."""

from collections.abc import Iterator

import numpy as np
from dateutil.relativedelta import relativedelta

from planning.arrays import Floats, Ints
from planning.cleaning.models import Cause, Event
from planning.periods import Grain
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio

_NEIGHBOURS = {Grain.DAY: 14, Grain.WEEK: 4}


def load_events(portfolio: Portfolio, series_ids: Ints, periods: range) -> dict[str, Floats]:
    """By name, 1 in the periods of each event: for all these series, or a row for each."""
    events = portfolio.past_events.filter(kind=Cause.RECURRING, first_period__lt=periods.stop)
    found: dict[str, Floats] = {}
    index = index_of(portfolio).take(series_ids) if events else None
    for event in events:
        assert index is not None
        rows, during = index.mask(event.scope), np.zeros(len(periods), np.float32)
        for first in _starts(event, portfolio.grain, periods.stop):
            stop = first + event.last_period + 1 - event.first_period
            during[max(first - periods.start, 0) : max(stop - periods.start, 0)] = 1
        if rows.any() and during.any():
            shares = during if rows.all() else rows[:, None] * during
            found[event.name] = np.maximum(found.get(event.name, 0), shares)
    return dict(sorted(found.items()))


def past_lifts(sales: Floats, during: Floats, grain: Grain) -> Iterator[tuple[int, float]]:
    """Where each occurrence began, and how its sales stood to those of the periods around it."""
    reach, places = _NEIGHBOURS.get(grain, 2), np.arange(len(sales))
    edges = np.flatnonzero(np.diff(during > 0, prepend=False, append=False))
    for first, stop in edges.reshape(-1, 2).tolist():
        around = (first - reach <= places) & (places < stop + reach) & (during == 0)
        if grain is Grain.DAY:
            around &= np.isin(places % 7, places[first:stop] % 7)
        usual = sales[around & ~np.isnan(sales)]
        if usual.any() and not np.isnan(sales[first:stop]).any():
            yield first, float(sales[first:stop].mean() / usual.mean() - 1)


def _starts(event: Event, grain: Grain, stop: int) -> Iterator[int]:
    start, end = grain.start_of(event.first_period), grain.end_of(event.first_period)
    middle = start + (end - start) / 2
    for years in range(grain.start_of(stop).year - start.year + 1 if event.yearly else 1):
        yield grain.period_of(middle + relativedelta(years=years))
