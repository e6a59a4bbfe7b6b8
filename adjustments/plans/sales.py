"""What was sold, to set beside a plan."""

from functools import lru_cache
from uuid import UUID

import numpy as np

from planning.arrays import Floats, Ints
from planning.history.selectors import MOST_IDS_IN_A_QUERY, History, load_history
from planning.periods import Grain
from planning.portfolios.models import Portfolio

_SHOWN = {Grain.DAY: 42, Grain.WEEK: 52, Grain.MONTH: 24, Grain.QUARTER: 12, Grain.YEAR: 8}


def with_history(grain: Grain, periods: range) -> range:
    """These periods, after enough earlier ones to show the pattern."""
    return range(periods.start - _SHOWN[grain], periods.stop)


def first_view(shown: range, planned: range) -> int:
    """How many periods a chart opens on: half of its history, to give the plan room."""
    return (len(shown) + len(planned)) // 2


def sales_of(portfolio: Portfolio, series_ids: Ints, periods: range) -> Floats:
    if len(series_ids) <= MOST_IDS_IN_A_QUERY:
        return load_history(portfolio, series_ids).window(periods.start, len(periods))
    whole = _history(portfolio, portfolio.history_stamp, portfolio.layout_stamp)
    rows = np.searchsorted(whole.series_ids, series_ids)
    own = (
        whole
        if np.array_equal(whole.series_ids, series_ids)
        else History(series_ids, whole.first_period, whole.values[rows])
    )
    return own.window(periods.start, len(periods))


@lru_cache(maxsize=2)
def _history(portfolio: Portfolio, *_stamps: UUID) -> History:
    return load_history(portfolio)
