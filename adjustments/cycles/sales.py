"""The sales that lead up to a cycle, for its charts."""

from typing import Any
from uuid import UUID

import numpy as np
from django.utils.translation import gettext as _

from adjustments.cycles.baseline import CycleBaseline, baseline_for
from adjustments.cycles.models import Cycle
from planning.arrays import Floats, Ints
from planning.caching import cached
from planning.history.selectors import History, load_history
from planning.periods import Grain
from planning.portfolios.models import Portfolio
from planning.web.charts import Chart

_PAST_SHOWN = {Grain.DAY: 28, Grain.WEEK: 56, Grain.MONTH: 18, Grain.QUARTER: 10, Grain.YEAR: 8}
# More series than this are read once for the whole cycle, and kept.
_FEW = 200


def sales_of(cycle: Cycle, rows: Ints, worth: Floats | None = None) -> History:
    """One row: the sum of these series, NaN where none of them has sales on record."""
    cycle_baseline, portfolio = baseline_for(cycle), cycle.portfolio
    if len(rows) <= _FEW:
        history = load_history(portfolio, cycle_baseline.series_ids[rows])
        values = history.values
    else:
        history = _whole(cycle_baseline, portfolio, portfolio.history_stamp)
        values = history.values[rows]
    total = np.nansum(values if worth is None else values * worth[:, None], axis=0)
    total[np.isnan(values).all(axis=0)] = np.nan
    return History(history.series_ids[:0], history.first_period, total[None])


def sales_chart(cycle: Cycle, rows: Ints, title: Any, worth: Floats | None = None) -> Chart:
    return chart_of(cycle, sales_of(cycle, rows, worth), title, cycle.periods.stop)


def chart_of(cycle: Cycle, sales: History, title: Any, stop: int) -> Chart:
    periods = range(min(sales.first_period, cycle.first_period), stop)
    shown = _PAST_SHOWN[cycle.grain] + stop - cycle.first_period
    chart = Chart.over_time(title, cycle.grain, periods, shown=shown)
    return chart.add("actual", _("Actual"), sales.values[0], start=sales.first_period)


@cached
def _whole(cycle_baseline: CycleBaseline, portfolio: Portfolio, _stamp: UUID) -> History:
    return load_history(portfolio, cycle_baseline.series_ids)
