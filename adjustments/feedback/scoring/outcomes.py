"""What a cycle's series sold, and where supply held sales back. Arrays are series by periods."""

import numpy as np

from adjustments.plans.models import Plan
from adjustments.plans.selectors import numbers_of
from planning.arrays import Floats, Ints, Mask
from planning.cleaning.models import Cause
from planning.history.models import Correction
from planning.portfolios.index import index_of
from planning.portfolios.models import Portfolio

# Sales within these shares of a cap are taken to have been held to it.
_AT_THE_CAP = (0.9, 1.05)


def with_unsold_launches(actuals: Floats, has_sold: Mask, is_forecast: Mask) -> Floats:
    """Before its first sale a series has no actuals. Where sales were forecast, they are zero."""
    return np.where(is_forecast & ~has_sold, 0.0, actuals)


def marked_stock_outs(portfolio: Portfolio, series_ids: Ints, periods: range) -> Mask:
    """`series_ids` are in ascending order."""
    marked = np.zeros((len(series_ids), len(periods)), dtype=bool)
    corrections = Correction.objects.filter(
        series__portfolio=portfolio,
        cause=Cause.STOCK_OUT,
        period__range=(periods.start, periods.stop - 1),
    )
    ids, times = np.array(corrections.values_list("series", "period"), np.int64).reshape(-1, 2).T
    inside = np.isin(ids, series_ids)
    marked[np.searchsorted(series_ids, ids[inside]), times[inside] - periods.start] = True
    for event in portfolio.past_events.filter(kind=Cause.STOCK_OUT, last_period__gte=periods.start):
        rows = index_of(portfolio).take(series_ids).mask(event.scope)
        marked |= np.outer(rows, np.isin(periods, range(event.first_period, event.last_period + 1)))
    return marked


def held_to_a_cap(plan: Plan, actuals: Floats) -> Mask:
    """The capped cells of each period in which, together, they sold about what the cap allowed."""
    numbers, columns = numbers_of(plan), actuals.shape[1]
    allowed = numbers.plan[:, :columns]
    is_capped = (allowed < numbers.unconstrained[:, :columns]) & ~np.isnan(actuals)
    sold, cap = (np.sum(values, axis=0, where=is_capped) for values in (actuals, allowed))
    least, most = _AT_THE_CAP
    return np.asarray(is_capped & (least * cap <= sold) & (sold <= most * cap))
