"""What a slice has sold, and the chart that sets it before a forecast."""

from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from planning.arrays import Floats
from planning.caching import CACHE
from planning.history.selectors import History, cached_history
from planning.periods import Grain
from planning.portfolios.models import Portfolio
from planning.portfolios.slices import Measure, Slice, add_up
from planning.web.charts import Chart

# A chart opens on enough history to show the pattern, and little enough to give the forecast room.
PAST_SHOWN = {Grain.DAY: 42, Grain.WEEK: 56, Grain.MONTH: 24, Grain.QUARTER: 12, Grain.YEAR: 10}


def sales_of(portfolio: Portfolio, part: Slice, periods: range | None = None) -> History:
    """A row for each series that the slice counts, in its measure.

    Money is the revenue that was imported or, where none was, the quantity at the usual price.
    """
    sold = cached_history(portfolio, part.series_ids)
    first, count = (sold.first_period, len(sold.periods))
    if periods is not None:
        first, count = periods.start, len(periods)
    values = sold.values if periods is None else sold.window(first, count)
    if part.prices and part.measure.is_money:
        values = values * np.nan_to_num(part.own(part.prices.usual))[:, None]
        earned = cached_history(portfolio, part.series_ids, revenue=True)
        if earned.periods:
            revenue = earned.window(first, count)
            np.copyto(values, revenue, where=~np.isnan(revenue))
    return History(sold.series_ids, first, values)


def sales_by_series(portfolio: Portfolio, part: Slice, periods: range) -> Floats:
    return sales_of(portfolio, part, periods).values


def total_sales(portfolio: Portfolio, part: Slice) -> History:
    def compute() -> History:
        return total_of(sales_of(portfolio, part))

    if part.within is not None:
        return compute()
    return CACHE.get((total_sales, portfolio.pk, portfolio.history_stamp, *part.identity), compute)


def total_of(history: History) -> History:
    """One row, from the first period in which any series has sales."""
    sums = add_up(history.values)
    start = int(np.isnan(np.append(sums, 0)).argmin())
    return History(history.series_ids[:1], history.first_period + start, sums[None, start:])


def totals_a_year_before(portfolio: Portfolio, sold: History, spans: list[range]) -> Floats:
    """From one row of sales. NaN for a span whose sales a year before are not all known."""
    earlier = (sold.window(portfolio.grain.year_before(span.start), len(span)) for span in spans)
    return np.array([window.sum() for window in earlier])


def sales_chart(
    title: Any, grain: Grain, sold: History, ahead: range, measure: Measure, **options: Any
) -> Chart:
    """`sold` has one row. The axis leaves room for the periods `ahead`."""
    spans = [span for span in (sold.periods, ahead) if span] or [range(0)]
    periods = range(min(span.start for span in spans), max(span.stop for span in spans))
    shown = PAST_SHOWN[grain] + (periods.stop - ahead.start if ahead else 0)
    chart = Chart.over_time(title, grain, periods, shown=shown, **options)
    chart.y_title = measure.label
    return chart.add("actual", _("Actual"), sold.values[0], start=sold.first_period)
