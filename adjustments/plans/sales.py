"""What was sold, to set beside a plan."""

from functools import lru_cache
from uuid import UUID

import numpy as np
from django.utils.translation import gettext as _

from adjustments.plans.lens import Lens
from planning.arrays import Ints
from planning.history.selectors import MOST_IDS_IN_A_QUERY, History, load_history
from planning.periods import Grain
from planning.portfolios.models import Portfolio
from planning.web.charts import Chart

# A chart opens on enough history to show the pattern, and little enough to give the plan room.
_FIRST_VIEW = {Grain.DAY: 28, Grain.WEEK: 26, Grain.MONTH: 12, Grain.QUARTER: 8, Grain.YEAR: 6}


def sales_of(portfolio: Portfolio, series_ids: Ints) -> History:
    if len(series_ids) <= MOST_IDS_IN_A_QUERY:
        return load_history(portfolio, series_ids)
    whole = _history(portfolio, portfolio.history_stamp, portfolio.layout_stamp)
    if len(series_ids) == len(whole.series_ids):
        return whole
    rows = np.searchsorted(whole.series_ids, series_ids)
    return History(series_ids, whole.first_period, whole.values[rows])


def total_sales(portfolio: Portfolio, lens: Lens) -> History:
    """One row: the lens's series added up."""
    own = sales_of(portfolio, lens.layout.series_ids[lens.rows])
    return History(own.series_ids[:1], own.first_period, lens.add_up(own.values)[None])


def sales_chart(title: str, grain: Grain, planned: range, sold: History, lens: Lens) -> Chart:
    periods = range(min(sold.first_period, planned.start), planned.stop)
    shown = _FIRST_VIEW[grain] + len(planned)
    chart = Chart.over_time(title, grain, periods, y_title=lens.label, shown=shown)
    return chart.add("actual", _("Actual"), sold.values[0], start=sold.first_period)


@lru_cache(maxsize=2)
def _history(portfolio: Portfolio, *_stamps: UUID) -> History:
    return load_history(portfolio)
