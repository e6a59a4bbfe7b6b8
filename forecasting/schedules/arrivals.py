"""Whether the last period's sales are all in, when each site may send its own file."""

import numpy as np

from planning.arrays import Floats, Mask
from planning.history.selectors import cached_history
from planning.portfolios.layout import layout_of
from planning.portfolios.lifecycle import on_sale
from planning.portfolios.models import Portfolio

_WATCHED = 6
# Of the steady sellers, beyond the share that fell silent in the period before.
_TOO_MANY = 0.1


def missing_series(portfolio: Portfolio, period: int) -> int:
    """How many steady sellers show no sales in this period, if too many for chance; else 0."""
    ids = layout_of(portfolio).series_ids
    history = cached_history(portfolio, ids)
    sales = np.nan_to_num(history.window(period - _WATCHED - 1, _WATCHED + 2))
    is_out_of_season = history.window(period - portfolio.grain.season, 1)[:, 0] == 0
    is_expected = on_sale(portfolio, ids, period, 1)[:, 0] & ~is_out_of_season
    now, before = (_silent(part[is_expected]) for part in (sales[:, 1:], sales[:, :-1]))
    share, usual = (one.sum() / max(len(one), 1) for one in (now, before))
    return int(now.sum()) if share >= usual + _TOO_MANY else 0


def _silent(sales: Floats) -> Mask:
    """For each series that sold steadily before the last column, whether that column is zero."""
    earlier = sales[:, :-1]
    is_steady = earlier.min(axis=1) > np.abs(earlier.mean(axis=1)) / 4
    silent: Mask = sales[is_steady, -1] == 0
    return silent
