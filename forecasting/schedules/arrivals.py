"""Whether the last period's sales are all in, when each site may send its own file."""

from uuid import UUID

import numpy as np

from planning.arrays import Floats, Mask
from planning.caching import cached
from planning.history.selectors import load_history
from planning.portfolios.index import index_of
from planning.portfolios.lifecycle import on_sale
from planning.portfolios.models import Portfolio

_WATCHED = 6
# Of the steady sellers, beyond the share that fell silent in the period before.
_TOO_MANY = 0.1
# Fewer silent series than this count only if a whole site is silent.
_FEW = 10
_SERIES_AT_ONCE = 5000


def missing_series(portfolio: Portfolio, period: int) -> int:
    """How many steady sellers show no sales in this period, if too many for chance; else 0."""
    return _missing_series(portfolio, period, portfolio.history_stamp, portfolio.index_stamp)


@cached
def _missing_series(portfolio: Portfolio, period: int, *_stamps: UUID) -> int:
    index, recent, a_season_ago = index_of(portfolio), [], []
    for ids in np.array_split(index.series_ids, len(index) // _SERIES_AT_ONCE + 1):
        history = load_history(portfolio, ids)
        recent.append(np.nan_to_num(history.window(period - _WATCHED - 1, _WATCHED + 2)))
        a_season_ago.append(history.window(period - portfolio.grain.season, 1)[:, 0])
    sales = np.concatenate(recent)
    selling = sales[:, -1] != 0
    if not selling.any():  # The period was reported, as closed.
        return 0
    is_out_of_season = np.concatenate(a_season_ago) == 0
    is_expected = on_sale(portfolio, index.series_ids, period, 1)[:, 0] & ~is_out_of_season
    steady, steady_before = (_is_steady(one) & is_expected for one in (sales[:, 1:], sales[:, :-1]))
    silent = steady & ~selling
    usual = (steady_before & (sales[:, -2] == 0)).sum() / max(steady_before.sum(), 1)
    sites = index.trees["site"].leaf_ids
    has_silent_site = not np.isin(sites[silent], sites[selling]).all()
    count = int(silent.sum())
    is_many = count >= (usual + _TOO_MANY) * steady.sum() and (has_silent_site or count >= _FEW)
    return count if is_many else 0


def _is_steady(sales: Floats) -> Mask:
    """Before the last column."""
    earlier = sales[:, :-1]
    steady: Mask = earlier.min(axis=1) > np.abs(earlier.mean(axis=1)) / 4
    return steady
