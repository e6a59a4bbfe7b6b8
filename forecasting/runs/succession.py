"""A successor is forecast from both histories, but gets it all only once it sells alone."""

import numpy as np

from planning.arrays import Floats
from planning.history.selectors import History, load_history
from planning.portfolios.index import index_of
from planning.portfolios.lifecycle import on_sale, predecessors_of
from planning.portfolios.models import Portfolio

_RECENT_PERIODS = 3


def taken_over(portfolio: Portfolio, sold: History, first_period: int, count: int) -> Floats:
    """Series by periods: the share of recent sales that no predecessor still on sale holds."""
    heirs, predecessors = predecessors_of(index_of(portfolio), sold.series_ids)
    held = np.zeros((len(sold.series_ids), count))
    if not len(heirs):
        return 1 - held
    distinct, sources = np.unique(predecessors, return_inverse=True)
    theirs = _recent(load_history(portfolio, distinct), first_period)[sources]
    together = _recent(sold, first_period)
    np.add.at(together, heirs, theirs)
    np.add.at(held, heirs, theirs[:, None] * on_sale(portfolio, predecessors, first_period, count))
    return 1 - held / np.where(together > 0, together, 1)[:, None]


def _recent(sold: History, first_period: int) -> Floats:
    recent = sold.window(first_period - _RECENT_PERIODS, _RECENT_PERIODS)
    return np.nansum(recent, axis=1).clip(min=0)
